"""The sections that show what the plan rests on: the checks, the forecast, the impact and the data."""
