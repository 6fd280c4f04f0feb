"""From the chosen model to each cable's forecast, limits and long-run curve."""
