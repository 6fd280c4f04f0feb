from datetime import date

import pytest

from riskpipe.sample.assets import COHORTS, write_assets
from tests.support import run_directly


@pytest.mark.slow
def test_circuits_and_masts_run_without_cables(tmp_path):
    settings = write_assets(
        tmp_path, (145_000, 503_000, 149_000, 507_000), "EPSG:28992", date(2025, 12, 31), 1
    )
    (tmp_path / "riskpipe.toml").write_text(settings, encoding="utf-8")
    tables = run_directly(tmp_path / "riskpipe.toml", tmp_path / "out").tables
    assert "cables" not in tables
    assert tables["circuits"].crs.to_epsg() == tables["masts"].crs.to_epsg() == 28992
    assert set(tables["masts"]["action"]) == {"renew", "inspect now", "inspect"}
    old = tables["circuit_cohorts"].iloc[1]
    assert old.basis == "fitted" and old.delay_days_low < COHORTS[1].delay_days < old.delay_days_high
