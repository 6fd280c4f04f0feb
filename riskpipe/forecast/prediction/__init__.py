"""From the chosen model to each cable's forecast, limits and long-run curve.

`cable_forecast` gathers the parts: `uncertainty`, `long_run`, `curve_errors` and `drivers`. Later stages use
`draws`, which needs the published tables alone.
"""
