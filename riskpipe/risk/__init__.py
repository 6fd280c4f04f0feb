"""Impact, costs and risk."""
