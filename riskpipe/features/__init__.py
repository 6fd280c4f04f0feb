"""Indicators per network, and the covariates of each cable."""

from riskpipe.features.result import Features

__all__ = ["Features"]
