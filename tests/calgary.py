"""The configuration that runs the City of Calgary's water mains."""

from pathlib import Path

from riskpipe.config.root import Config

FOLDER = Path(__file__).parents[2] / "shared" / "data" / "calgary"


def calgary_config(end_year=2014):
    """A test calls `tests.support.shared("data/calgary")` first."""
    return Config.model_validate(
        {
            "observation": {"start": "1956-01-01", "end": f"{end_year}-12-31"},
            "inputs": {"cables": {"path": FOLDER / "mains.csv"}, "outages": {"path": FOLDER / "breaks.csv"}},
            "linking": {"repair_piece_max_m": 0},
            "model": {"covariates": ["material", "diameter_mm"]},
        }
    )
