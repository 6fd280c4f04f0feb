"""Impact, costs and risk."""

from riskpipe.risk.stage import Risk, assess_risk

__all__ = ["Risk", "assess_risk"]
