"""The tables that a plan reads for itself, such as joint works: stored with a run, and reused by `replan`."""

from collections.abc import Callable
from typing import Any, TypeVar

import geopandas as gpd
import pandas as pd
import shapely

from riskpipe.config.inputs import Source, parts_of
from riskpipe.config.plan import PlanChoices
from riskpipe.config.recorded import Recorded
from riskpipe.config.root import Config
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs import CoordinateFrame
from riskpipe.inputs.tables.areas import Areas, area_key, area_sources, read_areas
from riskpipe.outputs.storage.recorded_files import why_not_to_open
from riskpipe.results import Results
from riskpipe.schema.plan_inputs import PLAN_INPUTS
from riskpipe.schema.planning import INPUT_TABLES

Choices = TypeVar("Choices", bound=PlanChoices)
_DECLARED = {table.name: table for table in INPUT_TABLES}


def stored_tables(areas: Areas) -> dict[str, pd.DataFrame]:
    """The table `plan_inputs`, if the plan has any."""
    parts = []
    for key, layer in areas.layers.items():
        rows = pd.DataFrame(layer).assign(setting=key)
        if isinstance(layer, gpd.GeoDataFrame):
            rows["wkt"] = shapely.to_wkt(layer.geometry.to_numpy(), rounding_precision=-1)
        parts.append(PLAN_INPUTS.conform(rows.reindex(columns=PLAN_INPUTS.names)))
    return {PLAN_INPUTS.name: pd.concat(parts, ignore_index=True)} if parts else {}


class PlanInputs:
    """Decides for each input of a new plan whether to take the earlier run's copy, or to read it.

    `before` has the earlier run's settings. `given` has them as written, with the user's `--set` applied,
    and `config` was made from that.
    """

    def __init__(self, earlier: Results, before: Config, config: Config, given: dict[str, Any]) -> None:
        self._earlier, self._config = earlier, config
        self._frame = CoordinateFrame(**earlier.run["crs"])
        self._rows: pd.DataFrame = earlier.tables.get(PLAN_INPUTS.name)
        stored = {} if self._rows is None else area_sources(before.plan, before.scenarios)
        self.kept: dict[str, str] = {}
        """For each input that is not read again, by `area_key`, the key that it was stored under."""
        self.to_read: list[Source] = []
        numbered = enumerate(zip(config.scenarios, given.get("scenarios", ()), strict=True), 1)
        sections = [
            ("plan", None, given.get("plan", {})),
            *((f"scenarios.{number}", scenario, written) for number, (scenario, written) in numbered),
        ]
        for section, scenario, written in sections:
            for name in _DECLARED:
                if (source := getattr(scenario or config.plan, name, None)) is None:
                    continue
                key, in_parts = area_key(name, scenario), isinstance(source, list)
                origins = [
                    _recorded_origins(part) for part in (written[name] if in_parts else [written[name]])
                ]
                same = [old for old in stored if old.endswith(f".{name}") and stored[old] == source]
                if all(origins) and same:
                    self.kept[key] = key if key in same else same[0]
                    continue
                for number, (part, own) in enumerate(zip(parts_of(source), origins, strict=True), 1):
                    _check_recorded(f"{section}.{name}", f".{number}" if in_parts else "", part, own)
                    self.to_read.append(part)

    def areas(self, read: Callable[..., Areas]) -> Areas:
        """`read` runs `read_areas` as a stage."""
        plan = self._unstored(self._config.plan, None)
        scenarios = [self._unstored(scenario, scenario) for scenario in self._config.scenarios]
        fresh = read(read_areas, plan, scenarios, self._frame)
        layers, findings, earlier = dict(fresh.layers), Findings(), self._earlier.tables["findings"]
        for key, old in self.kept.items():
            layers[key] = self._stored_layer(old)
            findings.extend(
                earlier[(earlier["stage"] == "areas") & (earlier["input"] == old)].assign(input=key)
            )
        findings.extend(fresh.findings)
        order = area_sources(self._config.plan, self._config.scenarios)
        return Areas({key: layers[key] for key in order}, findings.table())

    def notes(self) -> list[str]:
        return [
            f"{key} is taken as the earlier run stored it. To read its source again, name that with --set."
            for key in self.kept
        ]

    def _unstored(self, choices: Choices, scenario: Any) -> Choices:
        names = [name for name in _DECLARED if getattr(choices, name, None) is not None]
        return choices.model_copy(
            update={name: None for name in names if area_key(name, scenario) in self.kept}
        )

    def _stored_layer(self, key: str) -> pd.DataFrame:
        table, stored = _DECLARED[key.rpartition(".")[2]], self._rows
        rows = stored[stored["setting"] == key].reset_index(drop=True)
        layer = rows[[*table.names, "file", "row"]]
        if not table.shape:
            return layer
        shapes = shapely.from_wkt(rows["wkt"].to_numpy(object, na_value=None), on_invalid="ignore")
        if not shapely.is_valid(shapes).all():
            raise InputError(
                f"plan.gpkg: a shape of {key} in the layer plan_inputs was edited. Use `riskpipe run`."
            )
        return gpd.GeoDataFrame(layer, geometry=shapes, crs=self._frame.working_crs)


def _recorded_origins(written: dict[str, Any]) -> list[str]:
    """Those of an input's settings that come from `run.json`, and not from the user."""
    return [
        name
        for name, value in written.items()
        if any(isinstance(each, Recorded) for each in (value if isinstance(value, list) else [value]))
    ]


def _check_recorded(setting: str, part: str, source: Source, origins: list[str]) -> None:
    """With no stored copy, a plain file on this machine is read again. The user must name anything else."""
    for origin in origins:
        reason = why_not_to_open(source) if origin == "path" else f"it names a {origin}"
        if reason:
            raise InputError(
                f"The folder holds no copy of {setting} as it is now set, and replan does not follow "
                f"run.json there: {reason}. Name it yourself with --set {setting}{part}.{origin}=..., "
                f"or plan without it: --set {setting}=none."
            )
