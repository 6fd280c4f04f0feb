"""How well a model fits, and how well it forecasts years that it has not seen."""
