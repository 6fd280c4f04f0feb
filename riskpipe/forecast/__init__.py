"""How often each cable will fail, and how far that can be trusted.

Reading order: `stage` runs it all. `fleet` and `failure_log` are the data as the models see them, and
`materials` says which cables age alike. `power_law` is the rate behind the default model, `models` holds the
candidates, `validation` scores them, and `selection` picks one. `prediction` turns it into limits and into
the `curves` that later stages use. `estimators` is the statistics, and knows nothing of cables.

Terms. *Shape*: the rate grows as age^(shape - 1). *Ageing class*: a material on a voltage level. *Vintage*:
the year laid. *Level*: a factor by calendar year. *Frailty*: how much worse or better a cable is than its
recorded properties say. *Placed* and *shared* failures: see `failure_log`. *Cut-off*: the end of the years
that a backtest fits on.
"""

from typing import TYPE_CHECKING

from riskpipe.lazy import on_first_use

if TYPE_CHECKING:
    from riskpipe.forecast.result import Forecast
    from riskpipe.forecast.stage import forecast_failures

__all__ = ["Forecast", "forecast_failures"]
__getattr__ = on_first_use(__name__, Forecast="result", forecast_failures="stage")
