"""The earlier forecast against the failures since, and the earlier plan against the register."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskpipe.errors import InputError
from riskpipe.forecast.prediction.uncertainty import Uncertainty, fleet_limits
from riskpipe.outputs.comparison.page.layout import comparison_page
from riskpipe.outputs.comparison.result import compare_cycles
from riskpipe.outputs.comparison.score import published_variances
from tests.outputs.comparison.plain_grid import NEXT_YEAR, faults

pytestmark = pytest.mark.slow


def first_year(results):
    """Each cable's forecast for 2026."""
    rows = results.tables["cable_curves"].merge(results.tables["age_curves"], on=["curve", "age_years"])
    return (rows["level"] * rows["failures_per_year"]).set_axis(rows["cable_id"])


@pytest.mark.parametrize(
    ("mean", "lasting", "weather"), [(50, 0.01, 0), (400, 0.004, 0.03), (9000, 0.001, 0.01)]
)
def test_the_variances_behind_published_limits_are_recovered(mean, lasting, weather):
    doubt = Uncertainty(np.zeros(1), np.zeros(1), lasting, weather, 0, np.zeros(1))
    rows = pd.DataFrame({"year": t} | fleet_limits(np.array([mean * 1.03**t]), doubt) for t in range(5))
    shape = 1 / (lasting + weather)
    assert rows.loc[0, ["count_low", "count_high"]].tolist() == list(
        stats.nbinom.ppf([0.025, 0.975], shape, shape / (shape + mean))
    )
    assert published_variances(rows) == pytest.approx((lasting, weather), rel=0.05, abs=1e-5)


def test_a_whole_year_has_the_published_forecast_and_limits(grid, base):
    cables = base.tables["cables"].set_index("cable_id")
    ranked = (cables["expected_failures"] / cables["length_m"]).sort_values(ascending=False).index
    dug = faults(["K1", "K2"], cause="excavation", month="2026-06")
    added = pd.concat([faults([*ranked[:3], ranked[-1], None, "K999"]), dug])
    comparison = compare_cycles(
        base, grid.run(NEXT_YEAR, 'model.ageing_causes=["ageing", "excavation"]', added=added)
    )
    score, published = comparison.score, base.tables["fleet_forecast"].iloc[0]
    assert score.total[["forecast", "low", "high"]].tolist() == pytest.approx(
        published[["expected_failures", "count_low", "count_high"]].tolist()
    )
    assert (score.total["observed"], score.placed, score.unplaced, score.left_out) == pytest.approx(
        (5, 4, 1, 1)
    )
    assert score.course["observed"].round().tolist() == [0, 2, *[5] * 10]  # step 2 ends on 2 March
    assert score.rankings["forecast"].capture(0.1) == 0.75
    assert score.groups["observed"].sum() == pytest.approx(5)
    assert published["count_low"] <= 5 <= published["count_high"]
    assert "which is within the limits" in comparison_page(comparison, ("a", "b"))


def test_part_of_a_year(grid, base):
    comparison = compare_cycles(base, grid.run("observation.end=2026-03-14", added=faults([None] * 20)))
    assert comparison.score.total["forecast"] == pytest.approx(first_year(base).sum() * 73 / 365)
    assert comparison.score.total["observed"] == pytest.approx(14)
    assert "overdue" not in set(comparison.work["status"])
    page = comparison_page(comparison, ("a", "b"))
    assert "the log has 14, which is above the limits" in page
    assert "knows no seasons" in page and "cannot be scored" in page


@pytest.mark.parametrize("keep_removed", [True, False])
def test_replaced_cables(grid, base, keep_removed):
    plan = base.tables["replacements"].set_index("cable_id")["year"]
    due, early = plan.index[plan == 2026], plan.index[plan == 2028][0]
    other = next(name for name in grid.cables["segment_id"] if name not in plan)
    relaid = [*due[1:], early, other]
    added = pd.concat([faults([due[0], due[1]]), faults([f"N{other}"], ["2026-12-31 12:00"])])
    new = grid.run(NEXT_YEAR, cables=grid.relaid(relaid, 2026, keep_removed=keep_removed), added=added)
    comparison, rates = compare_cycles(base, new), first_year(base)

    score = comparison.score
    assert score.total["forecast"] == pytest.approx(
        rates.sum() - rates[relaid].sum() * (0.5 if keep_removed else 1)
    )
    assert score.total["observed"] == 1 + keep_removed
    assert score.unscored_cables == (0 if keep_removed else len(relaid))
    expected = dict.fromkeys(plan.index, "not yet due") | {due[0]: "overdue"}
    expected |= dict.fromkeys(relaid, "done" if keep_removed else "gone from the register")
    expected[other] = "done unplanned" if keep_removed else "gone, and not planned"
    assert comparison.work.set_index("cable_id")["status"].to_dict() == expected


def test_no_time_has_passed(base):
    comparison = compare_cycles(base, base)
    assert comparison.score is None
    assert "no later failures" in comparison_page(comparison, ("a", "b"))


def test_a_cable_with_a_new_stretch_is_partly_done(grid, base):
    name, cables = (
        base.tables["replacements"]["cable_id"][0],
        grid.cables.assign(cable_id=grid.cables["segment_id"]),
    )
    own = cables["cable_id"] == name
    stretch = cables[own].assign(segment_id="stretch", installed=2026, length_m=0.4 * cables["length_m"])
    cables.loc[own, "length_m"] *= 0.6
    work = compare_cycles(base, grid.run(NEXT_YEAR, cables=pd.concat([cables, stretch]))).work
    assert work.loc[0, ["cable_id", "status", "done_share"]].tolist() == [
        name,
        "partly done",
        pytest.approx(0.4),
    ]


def test_a_register_of_which_nothing_can_be_followed(grid, base):
    """All its cables are alike, and have other ids. The total can still be scored, and the plan cannot."""

    def alike(results, prefix):
        tables = dict(results.tables)
        for name in ("cables", "cable_curves", "segments", "outages", "replacements"):
            ids = {
                key: prefix + tables[name][key] for key in ("cable_id", "segment_id") if key in tables[name]
            }
            tables[name] = tables[name].assign(**ids)
        same = {"install_year": 1970, "length_m": 100.0, "customers": 1.0}
        tables["outages"] = tables["outages"].assign(link_method="trace")
        return replace(results, tables=tables | {"cables": tables["cables"].assign(**same)})

    new = grid.run(NEXT_YEAR, added=faults(["K1", "K2"]))
    comparison = compare_cycles(alike(base, "A"), alike(new, "B"))
    assert comparison.score.total[["forecast", "observed"]].tolist() == pytest.approx(
        [first_year(base).sum(), 2]
    )
    assert set(comparison.work["status"]) == {"not followed"}
    assert set(comparison.risk.lines["part"]) >= {"Ageing", "Cables not followed"}
    assert comparison.risk.parts.sum() == pytest.approx(comparison.risk.new - comparison.risk.old)
    assert "100% of the earlier run&#39;s length was not found" in comparison_page(comparison, ("a", "b"))


def test_a_run_with_an_empty_plan(base):
    idle = replace(base, tables=base.tables | {"replacements": base.tables["replacements"][:0]})
    comparison = compare_cycles(idle, base)
    assert comparison.work.empty
    assert f"It adds {len(base.tables['replacements'])} others" in comparison_page(comparison, ("a", "b"))


def test_an_edited_folder_is_refused(base):
    with pytest.raises(InputError, match=r"second run's risk\.gpkg was edited"):
        compare_cycles(base, replace(base, tables=base.tables | {"cables": base.tables["cables"][1:]}))
