"""The map layers that a plan refers to: joint works, closed areas and regions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from riskpipe.config.inputs import Input
from riskpipe.config.plan import PlanSettings, Scenario
from riskpipe.errors import InputError
from riskpipe.findings import FINDINGS, Findings
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.table import read_table
from riskpipe.schema.planning import INPUT_TABLES


@dataclass(frozen=True)
class Areas:
    layers: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By `area_key`, with geometry in the working CRS."""
    findings: pd.DataFrame = field(default_factory=FINDINGS.empty)


def area_key(setting: str, scenario: Scenario | None = None) -> str:
    """Name the setting that applies: the scenario's own if it has one, else the plan's."""
    if scenario is not None and getattr(scenario, setting, None) is not None:
        return f"scenarios.{scenario.name}.{setting}"
    return f"plan.{setting}"


def area_sources(plan: PlanSettings, scenarios: Sequence[Scenario]) -> dict[str, Input]:
    """Every layer that the plan and its scenarios name, by `area_key`."""
    return {
        area_key(table.name, scenario): source
        for scenario in (None, *scenarios)
        for table in INPUT_TABLES
        if (source := getattr(scenario or plan, table.name, None)) is not None
    }


def read_areas(plan: PlanSettings, scenarios: Sequence[Scenario], frame: CoordinateFrame) -> Areas:
    findings, layers = Findings(), {}
    declarations = {table.name: table for table in INPUT_TABLES}
    for key, source in area_sources(plan, scenarios).items():
        kind = key.rpartition(".")[2]
        table = read_table(source, declarations[kind], frame, findings, name=key, any_shape=True)
        if not isinstance(table, gpd.GeoDataFrame):
            raise InputError(f"{key} has no geometry. Give a map layer, or a table with a `wkt` column.")
        _check_values(table, key)
        unusable = {"geometry": table.geometry.isna() | table.geometry.is_empty}
        unusable |= {
            each.name: table[each.name].isna() for each in declarations[kind].columns if each.required
        }
        for column, is_missing in unusable.items():
            rows = table[is_missing]
            problem = "An area lacks a value that it needs"
            findings.add(key, problem, "It is ignored", file=rows["file"], row=rows["row"], column=column)
        table = table[~pd.DataFrame(unusable).any(axis=1)].reset_index(drop=True)
        layers[key] = _repaired(table, key, findings)
    return Areas(layers, findings.table())


def _check_values(table: pd.DataFrame, key: str) -> None:
    rules = [
        (name, (table[name] < 1900) | (table[name] > 9999), "is not a calendar year. Write one such as 2030")
        for name in ("year", "first_year", "last_year")
        if name in table
    ]
    if "saving" in table:
        is_wrong = (table["saving"] < 0) | (table["saving"] > 1)
        rules.append(("saving", is_wrong, "is not a share from 0 to 1. Write 30% as 0.3"))
    if "last_year" in table:
        rules.append(("last_year", table["last_year"] < table["first_year"], "lies before first_year"))
    for column, is_wrong, complaint in rules:
        if len(wrong := table[is_wrong.fillna(False)]):
            file, row, value = wrong.iloc[0][["file", "row", column]]
            raise InputError(f"{key}: {file}, row {row}, column {column}: {value:g} {complaint}.")


def _repaired(table: gpd.GeoDataFrame, key: str, findings: Findings) -> gpd.GeoDataFrame:
    rows = table[~table.geometry.is_valid]
    findings.add(
        key,
        "An area's outline crosses itself",
        "It is repaired",
        file=rows["file"],
        row=rows["row"],
        severity="note",
    )
    return table.set_geometry(table.geometry.make_valid())
