"""The published tables of a run, growing stage by stage."""

from dataclasses import dataclass, field, replace
from typing import Any

import geopandas as gpd
import pandas as pd

from riskpipe.features import Features
from riskpipe.forecast import Forecast
from riskpipe.inputs import CableInputs, CoordinateFrame
from riskpipe.inputs.tables.map_layers import Layers
from riskpipe.network import Links, Network
from riskpipe.network.linking.report import link_figures
from riskpipe.period import Period
from riskpipe.schema import features, forecast, network
from riskpipe.schema.published import CABLES, PUBLISHED

FORECAST_CABLES = replace(
    CABLES, columns=(*network.CABLE_COLUMNS, *features.CABLE_COLUMNS, *forecast.CABLE_COLUMNS)
)
"""The `cables` layer as it stands when the forecast is made."""


@dataclass(frozen=True)
class Study:
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By published name, with geometry in the working CRS."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What `run.json` says of the run."""

    @property
    def frame(self) -> CoordinateFrame:
        return CoordinateFrame(**self.facts.get("crs", {}))

    @property
    def period(self) -> Period:
        return Period.from_record(self.facts["observation"])

    @property
    def first_forecast_year(self) -> int:
        """The year after the observation period. The plan may start later."""
        return self.period.first_plan_year

    def as_published(self, name: str) -> pd.DataFrame:
        """A table with its declared columns, in the register's CRS."""
        table, rows, frame = PUBLISHED[name], self.tables[name], self.frame
        rows = rows.copy(deep=False) if table.conforms(rows) else table.conform(rows)
        return reprojected(rows, frame.working_crs, frame.register_crs)


def extended(study: Study, stage: str, result: Any) -> Study:
    """Add what a stage hands on: its findings, and its tables and columns of `cables` if it has any."""
    tables = {**study.tables, **getattr(result, "tables", {})}
    if hasattr(result, "cables"):
        tables["cables"] = _with_columns(tables["cables"], result.cables)
    tables["findings"] = _with_findings(tables.get("findings"), {stage: result.findings})
    return Study(tables, study.facts)


def network_study(inputs: CableInputs, network: Network) -> Study:
    tables = {name: PUBLISHED[name].conform(table) for name, table in network.tables.items()}
    return Study(tables, {"crs": vars(inputs.frame)})


def forecast_study(
    traced: Study,
    inputs: CableInputs,
    layers: Layers,
    network: Network,
    links: Links,
    features: Features,
    forecast: Forecast,
) -> Study:
    """Gather the stages up to the forecast, in the very form in which `replan` reads them back."""
    in_service = network.cables["in_service"].to_numpy(bool)
    cables = _with_columns(network.cables, features.cables)[in_service].reset_index(drop=True)
    parts: dict[str, Any] = {"network": network, "link": links, "features": features, "forecast": forecast}
    tables = {**links.tables, **features.tables, **forecast.tables}
    tables["networks"] = tables["networks"].assign(risk=float("nan"))
    findings = {"read": inputs.findings, "layers": layers.findings}
    findings |= {stage: part.findings for stage, part in parts.items()}
    period = inputs.period
    assert period is not None
    return Study(
        {
            "cables": FORECAST_CABLES.conform(_with_columns(cables, forecast.cables)),
            **traced.tables,
            **{name: PUBLISHED[name].conform(table) for name, table in tables.items()},
            "findings": _with_findings(None, findings),
        },
        {
            "observation": {"start": period.start.isoformat(), "end": period.end.isoformat()},
            "first_plan_year": period.first_plan_year,
            "crs": traced.facts["crs"],
            "linking": {
                "outages": {name: int(n) for name, n in links.outages["link_method"].value_counts().items()},
                "unplaced_scale": float(links.unplaced_scale),
                **link_figures(links),
            },
            "model": forecast.model,
        },
    )


def reprojected(table: pd.DataFrame, source: str | None, target: str | None) -> pd.DataFrame:
    """Move a table between the working CRS and the register's, where they differ."""
    if source and target and source != target and isinstance(table, gpd.GeoDataFrame) and table.crs:
        return table.to_crs(target)
    return table


def _with_columns(cables: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    joined = cables.copy(deep=False)
    for name, values in added.items():
        joined[name] = values.array
    return joined


def _with_findings(earlier: pd.DataFrame | None, by_stage: dict[str, pd.DataFrame]) -> pd.DataFrame:
    parts = [PUBLISHED["findings"].conform(part.assign(stage=stage)) for stage, part in by_stage.items()]
    return pd.concat([earlier, *parts], ignore_index=True)
