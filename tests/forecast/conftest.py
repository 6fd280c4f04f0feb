import pytest

from riskpipe.forecast import stage
from riskpipe.forecast.models.candidates import names_for


@pytest.fixture
def competitors_only(monkeypatch):
    """No model is fitted just to be reported. That takes half the time, and changes no forecast."""
    monkeypatch.setattr(stage, "names_for", lambda named, *roles: names_for(named, "competes"))
