"""`riskpipe explain`: `explanation` puts one cable's account together from `reasons` and `restoration`."""
