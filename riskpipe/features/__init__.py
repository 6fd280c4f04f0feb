"""Indicators, spatial covariates and failure history."""
