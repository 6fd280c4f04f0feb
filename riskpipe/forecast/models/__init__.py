"""The models that can feed the risk, one to a module, each named as in `model.name`.

To add one, write `<name>.py` with a class that follows `protocol.ForecastModel` and a `CANDIDATE` that says
how to fit it, and add the name to `MODELS` in `config/model.py`. `constant.py` is the shortest example. The
backtest, the limits, the long run and the published tables then follow. `candidates` fits them, and
`description` turns estimates into table rows. `life_curves` is given by the user and not fitted, so it stands
apart.
"""
