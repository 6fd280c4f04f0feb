"""The split of the change in risk, between real runs that differ in one thing."""

from dataclasses import replace

import pytest

from riskpipe.outputs.comparison import risk_change as part
from riskpipe.outputs.comparison.result import compare_cycles
from tests.outputs.comparison.plain_grid import LIFE_CURVES, NEXT_YEAR, faults

pytestmark = pytest.mark.slow

FAILED = ["K1", "K2", "K3", "K4"]


def risk(results):
    return results.tables["cables"].set_index("cable_id")["risk"]


def split(old, new):
    change = compare_cycles(old, new).risk
    assert (change.old, change.new) == pytest.approx((risk(old).sum(), risk(new).sum()), rel=1e-12)
    assert change.parts.sum() == pytest.approx(change.new - change.old, abs=1e-9 * change.old)
    return change


def assert_all_is(name, old, new):
    change, difference = split(old, new), risk(new).sum() - risk(old).sum()
    assert abs(difference) > 1
    assert change.parts[change.parts != 0].to_dict() == pytest.approx({name: difference})
    return change


def line(change, words):
    return change.lines[change.lines["what"].str.contains(words)].squeeze()


def test_nothing_changes(base):
    assert split(base, base).lines.empty


def test_only_ageing(grid):
    old, new = grid.run(*LIFE_CURVES), grid.run(*LIFE_CURVES, NEXT_YEAR)
    change = assert_all_is(part.AGEING, old, new)
    cables = old.tables["cables"]
    age = old.tables["cable_curves"]["age_years"]
    growth = ((age + 6) ** 3 - (age + 1) ** 3 - (age + 5) ** 3 + age**3) / 40**3
    assert change.parts[part.AGEING] == pytest.approx(
        (growth * cables["length_m"] / 1000 * cables["impact"]).sum()
    )


def test_only_new_failures(grid, base):
    new = grid.run(added=faults(FAILED, month="2025-12"))
    change = assert_all_is(part.FAILURES, base, new)
    own = line(change, "failed since")
    assert own["cables"] == 4
    assert own["amount"] == pytest.approx((risk(new) - risk(base))[FAILED].sum(), rel=0.25)


def test_a_year_on_is_ageing_and_new_failures(grid, base):
    change = split(base, grid.run(NEXT_YEAR, added=faults(FAILED)))
    assert set(change.lines["part"]) == {part.AGEING, part.FAILURES}
    assert line(change, "failed since")["amount"] > 0
    assert line(change, "fitted again")["amount"] < 0  # four failures are a quiet year


@pytest.mark.parametrize("keep_removed", [True, False])
def test_only_replacements(grid, base, keep_removed):
    worst = risk(base).nlargest(5)
    new = grid.run(cables=grid.relaid(worst.index, 2025, keep_removed=keep_removed))
    change = assert_all_is(part.REPLACEMENTS, base, new)
    assert line(change, "replaced or removed|gone from")["amount"] == pytest.approx(-worst.sum())
    assert line(change, "laid since")["amount"] == pytest.approx(risk(new)["N" + worst.index].sum())


def test_only_corrected_records(grid, base):
    cables = grid.cables.copy()
    cables.loc[1, "installed"] -= 20
    cables.loc[2, "length_m"] *= 2
    cables.loc[len(cables)] = ["found", 1960, "", "PILC", 77.0, 10]
    change = assert_all_is(
        part.CORRECTIONS,
        base,
        new := grid.run(cables=cables.drop(3), added=faults(["found"], month="2015-03")),
    )
    assert line(change, "Another year")["cables"] == 2
    assert line(change, "new to the register")["amount"] == pytest.approx(risk(new)["found"])
    assert line(change, "gone from")["amount"] == pytest.approx(-risk(base)["K3"])


@pytest.mark.parametrize("setting", ["costs.repair=9000", "risk.horizon_years=8", 'model.name="nhpp"'])
def test_only_a_setting(grid, base, setting):
    assert_all_is(part.SETTINGS, base, grid.run(setting))


def test_corrected_customers_count_at_the_old_price_and_the_price_on_the_new_customers(grid, base):
    new = grid.run(
        "costs.customer_hour=40", cables=grid.cables.assign(customers=grid.cables["customers"] + 10)
    )
    parts, cables = split(base, new).parts, base.tables["cables"]
    failures = cables["expected_failures"]
    assert parts[parts != 0].to_dict() == pytest.approx(
        {
            part.CORRECTIONS: failures.sum() * 10 * 2 * 25,
            part.SETTINGS: (failures * (cables["customers"] + 10)).sum() * 2 * 15,
        }
    )


def test_only_the_version(base):
    cables = base.tables["cables"]
    cables = cables.assign(
        expected_failures=1.1 * cables["expected_failures"],
        impact=1.2 * cables["impact"],
        risk=1.32 * cables["risk"],
    )
    earlier = replace(
        base, tables=base.tables | {"cables": cables}, run=base.run | {"versions": {"source": "0"}}
    )
    change = assert_all_is(part.REFITTING, earlier, base)
    assert line(change, "This version")["amount"] == pytest.approx(-0.2 * change.new)


def test_with_several_causes_the_refit_is_a_part_of_its_own(grid, base):
    cables = grid.relaid(["K7"], 2026)
    cables.loc[9, "installed"] -= 20
    change = split(base, grid.run(NEXT_YEAR, "costs.repair=5000", cables=cables, added=faults(FAILED)))
    assert set(change.lines["part"]) == set(part.PARTS) - {part.NOT_FOLLOWED}
    assert change.refit_causes == ["the longer log", "the corrected data"]


def test_old_prices_that_need_a_column_which_the_new_run_lacks(grid, base):
    priced = 'costs.consequences=[{kind="safety", column="hazard"}]'
    change = assert_all_is(part.SETTINGS, grid.run(priced, cables=grid.cables.assign(hazard=500)), base)
    assert "hazard" in change.obstacle
