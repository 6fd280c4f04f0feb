"""Tables and plots for a single cable, fleet of circuits or mast."""
