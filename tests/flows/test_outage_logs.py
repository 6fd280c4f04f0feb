"""Whole runs on logs as operators keep them."""

import pandas as pd
import pytest

from riskpipe.outputs.text.digest import summary_lines
from riskpipe.outputs.text.evidence import linking
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.trust import first_fixes
from riskpipe.risk.restoration import interruptions
from tests.support import run_directly

pytestmark = pytest.mark.slow

CABLES = "segment_id,installed,network_id,customers,wkt\n" + "".join(
    f'c{i},{1950 + 5 * i},{"Mill" if i < 3 else "Park"},30,"LINESTRING (0 {150 * i}, 200 {150 * i})"\n'
    for i in range(6)
)
DAYS = pd.date_range("2011-02-03 10:20", periods=16, freq="200D")


def run(folder, log, *overrides, **more):
    folder.mkdir(exist_ok=True)
    lines = ["[observation]\nstart = 2010-01-01\nend = 2019-12-31"]
    for name, text in {"cables": CABLES, "outages": pd.DataFrame(log).to_csv(index=False), **more}.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        lines.append(f"[inputs.{name}]\npath = '{name}.csv'\ncrs = 'local'")
    (folder / "riskpipe.toml").write_text("\n".join(lines), encoding="utf-8")
    return run_directly(folder / "riskpipe.toml", folder / "out", *overrides)


def failures(results):
    return results.tables["cables"]["expected_failures"].sum()


def test_a_log_of_feeder_names_gives_a_plan_and_says_what_it_cannot_tell(tmp_path):
    results = run(tmp_path, {"started": DAYS, "network_id": ["Mill"] * 15 + ["Park"]}, "costs.repair=90000")
    assert failures(results) == pytest.approx(8, rel=0.5)
    assert set(results.tables["replacements"]["cable_id"]) & {"c0", "c1", "c2"}
    assert results.tables["networks"]["failures_observed"].tolist() == [15, 1]
    assert results.run["evidence"]["linking"] == "weak"
    assert "any of 3 cables" in " ".join(first_fixes(Facts(results))[0])


def test_a_postcode_alone_places_an_outage(tmp_path):
    houses = "connection_id,x,y,postcode\nh,50,5,AB1 1AA\ni,90,5,AB1 1AA\nj,50,305,AB2 2BB\n"
    results = run(tmp_path, {"started": DAYS[:2], "postcode": ["ab11aa", "AB2 2BB"]}, connections=houses)
    assert results.tables["outages"]["cable_id"].tolist() == ["c0", "c2"]


def test_far_outages_leave_the_forecast_alone_and_unplaced_ones_head_the_summary(tmp_path):
    def log(x):
        return {"started": DAYS, "x": [20, 60, 90, 140, *x], "y": [1] * 4 + [x and 1 for x in x]}

    far = run(tmp_path / "far", log(list(range(2500, 3700, 100))))
    assert failures(far) == pytest.approx(2, rel=0.01)
    assert "Left out: 12 outages outside the register" in linking(Facts(far)).text
    assert "multiplied" not in " ".join(summary_lines(far))
    unplaced = run(tmp_path / "unplaced", log([None] * 12))
    assert failures(unplaced) == pytest.approx(8, rel=0.05)
    assert summary_lines(unplaced)[1].startswith("Every failure rate is multiplied by 4.00")


def test_trips_of_one_defect_cost_one_repair_and_all_their_customer_minutes(tmp_path):
    started = [day + pd.Timedelta(days=later) for day in DAYS[:4] for later in (0, 6, 15)]
    log = {"started": started, "asset_id": "c1", "duration_min": 60, "customers": 30}
    apart = run(tmp_path / "apart", log, "model.name=constant")
    joined = run(tmp_path / "joined", log, "model.name=constant", "inputs.same_defect_days=10")
    assert (failures(apart), failures(joined)) == pytest.approx((6, 2), rel=0.01)
    one, three = apart.tables["cables"], joined.tables["cables"]
    assert set(three["trips_per_failure"]) == {3} and set(three["customer_minutes"]) == {3 * 30 * 60}
    assert three["risk_customers"].sum() == pytest.approx(one["risk_customers"].sum(), rel=0.01)
    assert three["risk_repair"].sum() == pytest.approx(one["risk_repair"].sum() / 3, rel=0.01)
    assert set(interruptions(three)) == {3 * 30}
