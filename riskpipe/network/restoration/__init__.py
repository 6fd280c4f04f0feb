"""Who loses supply when a cable fails."""
