"""How well the models do.

`backtest` scores them, by the measures in `scores`, on years that they had not seen. `goodness_of_fit` and
`first_failure` (with `brier` and `concordance`) look at the years that were fitted.
"""
