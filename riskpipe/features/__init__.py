"""Indicators per network, and the covariates of each cable."""

from riskpipe.features.result import Features
from riskpipe.features.stage import build_features

__all__ = ["Features", "build_features"]
