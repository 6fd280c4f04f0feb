"""The figures that the digest and the report both quote, each worked out in one place."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Ints
from riskpipe.config.plan import PAST_FAILURES_FIRST, PLAN, engineers_rule_name
from riskpipe.outputs.text import wording
from riskpipe.outputs.text.labels import numbers
from riskpipe.results import Results
from riskpipe.schema.forecast import MODEL_LABELS
from riskpipe.schema.published import PUBLISHED

Answer = TypeVar("Answer")

_SURE_LINK = 0.5
_NOTICE_WEIGHTS = {"costs": 3, "model": 2, "plan": 1}


@dataclass(frozen=True)
class Linking:
    """Of the outages that count: those in the observation period that were not set aside."""

    outages: int
    linked: int
    asset_gone: int
    ageing_failures: int
    """Of an ageing cause, with a cable or a set of them: what the models are fitted on."""
    ageing_gone: int
    """Of an ageing cause, on an asset that is gone."""
    mean_confidence: float
    doubtful: int
    """Links that are more likely wrong than right."""
    coarse: int
    """Placed only on a set of cables."""
    outside: int
    """In the period, and left out since they are outside the register."""


class Facts:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.config = results.config
        self.currency = wording.clipped(self.config.outputs.currency)
        self.plan: dict[str, Any] = results.run.get("plan") or {}
        self._plain: dict[tuple[Any, ...], pd.DataFrame] = {}
        self._answers: dict[Callable[[Facts], Any], Any] = {}

    @staticmethod
    def of(results: Results) -> "Facts":
        return results.facts if isinstance(results, FinalResults) else Facts(results)

    def once(self, work_out: Callable[["Facts"], Answer]) -> Answer:
        """Return `work_out(self)`, which several parts of a page may ask for."""
        if work_out not in self._answers:
            self._answers[work_out] = work_out(self)
        return self._answers[work_out]

    def has(self, name: str) -> bool:
        return name in self.results.tables and len(self.results.tables[name]) > 0

    def published(self, name: str) -> pd.DataFrame:
        """Return a table as it was published, or an empty one if the run has none."""
        return self.results.tables[name] if name in self.results.tables else PUBLISHED[name].empty()

    def table(self, name: str, /, **equal: object) -> pd.DataFrame:
        """Return a small table in which a missing value is NaN, False or "", so that rows can be compared.

        Keywords keep only the rows that have these values in these columns.
        """
        key = (name, *equal.items())
        if key not in self._plain:
            self._plain[key] = (
                rows_with(self.table(name), **equal)
                if equal
                else plain(self.published(name), PUBLISHED[name].names)
            )
        return self._plain[key]

    def money(self, value: float) -> str:
        return wording.money(value, self.currency)

    @property
    def counts_minutes(self) -> bool:
        return self.config.plan.benefit == "customer_minutes"

    @property
    def benefit_name(self) -> str:
        names = {"customer_minutes": "customer minutes avoided", "life_cycle": "life-cycle saving"}
        return names.get(self.config.plan.benefit, "risk removed")

    def benefit(self, value: float) -> str:
        """Say an amount of benefit in the plan's own measure."""
        return f"{wording.rounded(value)} customer minutes" if self.counts_minutes else self.money(value)

    @cached_property
    def plan_years(self) -> list[int]:
        """Empty for a run without cables."""
        if "cables" not in self.results.tables:
            return []
        first = self.config.plan.first_year or self.results.period.first_plan_year
        return list(range(first, first + self.config.plan.years))

    @property
    def plan_span(self) -> str:
        return wording.span(self.plan_years[0], self.plan_years[-1])

    @property
    def benefit_end_year(self) -> int:
        return self.plan_years[0] + self.config.risk.benefit_years - 1

    @cached_property
    def totals(self) -> pd.Series:
        """The columns of `plan_years`, summed."""
        return self.table("plan_years").sum()

    def scenario(self, name: str = PLAN) -> pd.Series | None:
        return _first(self.of_alternative("scenarios", name))

    def of_alternative(self, table: str, name: str) -> pd.DataFrame:
        """Return the rows of the plan or of a rule, and never those of a scenario that has its name."""
        name = engineers_rule_name(self.config.scenarios) if name == PAST_FAILURES_FIRST else name
        return self.table(table, scenario=name)

    @cached_property
    def model(self) -> str:
        """The name of the model that feeds the risk."""
        chosen = _first(self.table("models", selected=True))
        return "" if chosen is None else chosen["model"]

    def model_label(self, name: str | None = None) -> str:
        name = self.model if name is None else name
        return MODEL_LABELS.get(name) or wording.clipped(name, 80).replace("cox: ", "Cox on ")

    def backtest(self, model: str | None = None) -> pd.Series | None:
        """Return the scores of a model, by default the selected one, at the latest cut-off."""
        rows = self.table("backtest_scores", cutoff_year=self._latest_cutoff, model=model or self.model)
        tested = np.flatnonzero(rows["observed"].to_numpy() > 0)
        return rows.iloc[tested[0]] if len(tested) else None

    @cached_property
    def _latest_cutoff(self) -> float:
        return self.table("backtest_scores")["cutoff_year"].max()

    @cached_property
    def calibration(self) -> pd.DataFrame:
        """The selected model's bands at the latest cut-off, from the safest cables to the worst."""
        bands = self.table("backtest_calibration", cutoff_year=self._latest_cutoff, model=self.model)
        return bands.sort_values("band")

    @cached_property
    def counted_outages(self) -> pd.DataFrame:
        outages = self.published("outages")
        names = ["cable_id", "link_method", "link_confidence", "link_note", "is_ageing", "repeat_of"]
        return some_of(outages, names, np.flatnonzero(plain_values(outages["counted"])))

    @cached_property
    def linking(self) -> Linking:
        outages = self.counted_outages
        is_linked = outages["cable_id"].notna().to_numpy()
        is_coarse = plain_values(outages["link_method"] == "coarse")
        is_failure = outages["repeat_of"].isna().to_numpy() & plain_values(outages["is_ageing"])
        confidence = outages["link_confidence"][is_linked]
        is_gone = plain_values(outages["link_note"][~is_linked].str.contains("asset gone", case=False))
        return Linking(
            outages=len(outages),
            linked=int(is_linked.sum()),
            asset_gone=int(is_gone.sum()),
            ageing_gone=int(is_failure[~is_linked][is_gone].sum()),
            ageing_failures=int(is_failure[is_linked | is_coarse].sum()),
            mean_confidence=float(confidence.mean()),
            doubtful=int((confidence < _SURE_LINK).sum()),
            coarse=int(is_coarse.sum()),
            outside=(self.results.run.get("linking") or {}).get("outside", 0),
        )

    @cached_property
    def finding_kinds(self) -> pd.DataFrame:
        """One row per kind of finding, with its `count` and the other columns of its first case.

        Warnings come before notes, and notices about the whole run before problems of single records. Then
        come those that bear most directly on the decision, and then the frequent before the rare.
        """
        findings = self.published("findings")
        keys = ["severity", "input", "column", "problem"]
        kind = findings.groupby(keys, dropna=False, sort=False).ngroup().to_numpy()
        _, first, count = np.unique(kind, return_index=True, return_counts=True)
        kinds = {name: plain_values(values) for name, values in findings.take(first).items()}
        is_warning = kinds["severity"] == "warning"
        is_notice = np.isnan(kinds["row"]) & (kinds["record_id"] == "")
        weight = is_notice * np.array([_NOTICE_WEIGHTS.get(name, 0) for name in kinds["input"]], int)
        rows = pd.DataFrame(kinds | {"count": count, "is_warning": is_warning, "is_notice": is_notice})
        return rows.take(np.lexsort((-count, -weight, ~is_notice, ~is_warning)))


class FinalResults(Results):
    """Results whose tables change no more, so that all writers can share one `Facts`."""

    @cached_property
    def facts(self) -> Facts:
        return Facts(self)


def plain(frame: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    return pd.DataFrame({name: plain_values(frame[name]) for name in names})


def plain_values(values: pd.Series) -> Any:
    """Replace pandas' nullable types, whose NA cannot be compared, by numpy's."""
    if isinstance(values.dtype, pd.StringDtype):
        return values.array.to_numpy(object, na_value="")
    if values.dtype.kind == "b":
        return values.array.to_numpy(bool, na_value=False)
    return numbers(values) if values.dtype.kind in "iuf" else values.array


def rows_with(frame: pd.DataFrame, /, **equal: object) -> pd.DataFrame:
    """Return the rows of a `plain` table that have these values in these columns."""
    matches = [frame[name].to_numpy() == value for name, value in equal.items()]
    return frame.take(np.flatnonzero(np.logical_and.reduce(matches)))


def some_of(frame: pd.DataFrame, names: Iterable[str], rows: Ints | Bools | slice) -> pd.DataFrame:
    """Return some rows of some columns, numbered anew. Nothing else of a wide table is copied."""
    columns = pd.DataFrame(frame, copy=False)  # a GeoDataFrame is slow to hand them out
    return pd.DataFrame({name: columns[name].array[rows] for name in names}, copy=False)


def is_filled(values: pd.Series) -> bool:
    return not values.array.isna().all()


def _first(rows: pd.DataFrame) -> pd.Series | None:
    return rows.iloc[0] if len(rows) else None
