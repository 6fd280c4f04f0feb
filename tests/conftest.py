import os

import pytest
from hypothesis import settings

from riskpipe.flows.telemetry import switch_off_telemetry
from tests.support import SAMPLE, run_directly

switch_off_telemetry()
os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """The results for the sample town. Tests read them and never change them."""
    folder = tmp_path_factory.mktemp("demo")
    run_directly(SAMPLE / "riskpipe.toml", folder)
    return folder
