"""The planning round on a synthetic town, from the first run to the comparison a year later."""

import re
import shutil

import pytest

from riskpipe.outputs.comparison.result import compare_cycles
from riskpipe.outputs.reading import open_results
from riskpipe.sample import write_town
from tests.next_cycle import next_cycle
from tests.outputs.editing import typed_in_libreoffice, typed_in_qgis
from tests.support import riskpipe

QUICK = [
    word
    for setting in ("scenarios=[]", "plan.draws=0", "plan.outlook_years=0", "plan.fund_below_cost=true")
    for word in ("--set", setting)
]


def years_in(results):
    return results.tables["replacements"].set_index("cable_id")["year"]


@pytest.mark.slow
def test_two_cycles_from_start_to_end(tmp_path):
    town, first, agreed, second = (tmp_path / name for name in ("town", "first", "agreed", "second"))
    write_town(town, cables=1500, plain=True)
    riskpipe("run", town / "riskpipe.toml", "--out", first, "--direct", *QUICK)
    before = open_results(first)
    year, cables = before.run["plan"]["first_year"], before.tables["cables"].sort_values("rank")
    members = before.tables["replacements"].groupby("project_id")["cable_id"].agg(list)
    dropped, urgent, moved = (f"P{year}-01", f"P{year + 1}-01", f"P{year}-02")
    spared = members[f"P{year + 2}-01"][0]
    wanted, seen = cables.loc[(cables["action"] != "replace") & (cables["length_m"] > 20), "cable_id"][:2]

    choices = ["never", "must", *map(str, range(year, year + 5)), "free"]
    in_workbook = {
        "Projects": {
            dropped: {"Decision": "Never", "Reason": "New asphalt in Müllerstraße"},
            urgent: {"Decision": year, "Reason": "Promised to the council"},
        },
        "Next cables": {wanted: {"Decision": "MUST", "Reason": "Feeds the clinic"}},
    }
    offered = typed_in_libreoffice(first / "investment_plan.xlsx", in_workbook, tmp_path)
    assert offered == dict.fromkeys(in_workbook, choices)
    on_map = {
        "projects_year": [f"project_id = '{moved}'", str(year + 3), "With the sewer works"],
        "replacements_year": [f"cable_id = '{spared}'", "never", None],
        "cables_risk": [f"cable_id = '{seen}'", "must", "Corroded, says the jointer"],
    }
    for form in typed_in_qgis(first, on_map, tmp_path).values():
        assert form["choices"] == ["(none)", *choices]
        assert sorted(form["open"]) == ["decision", "reason"]

    refusal = riskpipe("run", town / "riskpipe.toml", "--out", first, "--direct", status=2)
    assert "Reading the inputs" not in refusal.stdout
    files = re.findall(r'--decisions "([^"]+)"', " ".join(refusal.stderr.split()))
    assert files == [str(first / name) for name in ("investment_plan.xlsx", "plan.gpkg", "risk.gpkg")]
    given = [word for file in files for word in ("--decisions", file)]
    printed = riskpipe("replan", first, "--out", agreed, *given, "--keep-within", "2%").stdout
    assert "The plan follows 6 decisions" in printed
    after = open_results(agreed)
    years, plan = years_in(after), after.run["plan"]
    assert not years.index.isin([*members[dropped], spared]).any()
    assert set(years[members[urgent]]) == {year}
    assert set(years[members[moved]]) == {year + 3}
    assert {wanted, seen} < set(years.index)
    assert sorted(after.tables["decisions"]["reason"].fillna("")) == [
        "",
        "Corroded, says the jointer",
        "Feeds the clinic",
        "New asphalt in Müllerstraße",
        "Promised to the council",
        "With the sewer works",
    ]
    assert 0 < plan["decision_cost_low"] <= plan["decision_cost"] <= plan["decision_cost_high"]
    assert plan["free_value"] == pytest.approx(before.run["plan"]["benefit"])
    assert plan["free_value"] - plan["decision_cost"] - plan["keeping_cost"] == pytest.approx(plan["benefit"])
    assert plan["keeping_cost"] <= 0.02 * plan["best_value"]
    assert plan["kept_cables"] == years_in(before).eq(years).sum() > plan["kept_by_best"]
    assert "New asphalt in Müllerstraße" in riskpipe("explain", agreed, members[dropped][0]).stdout
    assert "Promised to the council" in (agreed / "report.html").read_text(encoding="utf-8")

    shutil.rmtree(first)
    laid = list(years.index[years == year])
    later = next_cycle(town, tmp_path / "later", laid, fault_factor=2)
    with later.config.open("a", encoding="utf-8") as config:
        config.write('\n[plan.decisions]\npath = "../agreed/investment_plan.xlsx"\n')
    riskpipe("run", later.config, "--out", second, "--direct", "--bands-from", agreed, *QUICK)
    next_year = open_results(second)
    years, findings = years_in(next_year), next_year.tables["findings"]
    assert next_year.run["plan"]["first_year"] == year + 1
    assert not years.index.isin([*members[dropped], spared, *laid]).any()
    assert set(years[members[moved]]) == {year + 3}
    lapsed = set(findings.loc[findings["handling"].str.contains("lapsed"), "record_id"])
    assert lapsed == set(laid) & set(after.tables["decided_cables"]["cable_id"]) >= set(members[urgent])

    riskpipe("compare", agreed, second, "--page", tmp_path / "comparison.html")
    assert "Ageing" in (tmp_path / "comparison.html").read_text(encoding="utf-8")
    comparison = compare_cycles(after, next_year)
    assert set(comparison.work.query("status == 'done'")["cable_id"]) == set(laid)
    assert comparison.score.total["observed"] == pytest.approx(
        (later.faults["cause"] == "ageing").sum(), abs=2
    )
    change = next_year.tables["cables"]["risk"].sum() - after.tables["cables"]["risk"].sum()
    assert comparison.risk.parts.sum() == pytest.approx(change)
    assert comparison.risk.parts["Replacements"] < 0 < comparison.risk.parts["Ageing"]
