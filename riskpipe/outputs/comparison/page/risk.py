"""The sections on why the risk changed, and on the health and criticality bands."""

from dataclasses import astuple

import numpy as np
import pandas as pd

from riskpipe.indexing import take
from riskpipe.outputs import palette
from riskpipe.outputs.comparison.page.tables import NEW_ID, OLD_ID, Tables, column
from riskpipe.outputs.comparison.result import Comparison
from riskpipe.outputs.comparison.risk_change import AGEING, NOT_FOLLOWED, PARTS, REFITTING, RiskChange
from riskpipe.outputs.report.blocks import Figure, ReportSection, TableBlock, section
from riskpipe.outputs.report.charts import Bar, Bars
from riskpipe.outputs.text.wording import listed, money, number, span
from riskpipe.results import Results
from riskpipe.risk.band_scale import BandScale
from riskpipe.risk.health import CRITICALITY_BANDS, HEALTH_BANDS
from riskpipe.schema.base import MONEY, YEAR, Kind

_BANDS = ("health_band", "criticality_band")
_RECORD: dict[str, tuple[Kind, str, str]] = {
    "install_year": ("integer", "Installed", YEAR),
    "material": ("text", "Material", ""),
    "length_m": ("number", "Length", "m"),
    "failures_observed": ("integer", "Failures", ""),
}
_ORDER = (
    "The steps are taken from the top. Where two causes meet on one cable, their joint effect goes to the "
    "later step: a price rise counts on the aged cables, and a replacement is valued at the old prices."
)


def signed(amount: float, currency: str) -> str:
    return ("+" if round(amount, 2) > 0 else "") + money(amount, currency)


def risk_section(comparison: Comparison, tables: Tables) -> ReportSection:
    change, currency = comparison.risk, tables.currency
    lead = [
        f"If nothing more is replaced, failures are expected to cost {money(change.new, currency)} in "
        f"{_horizon(comparison.new)}. The earlier run had {money(change.old, currency)} for "
        f"{_horizon(comparison.old)}."
    ]
    if comparison.new.period.end.year > comparison.old.period.end.year and not change.parts[AGEING]:
        lead.append(
            "Ageing adds nothing, since in the earlier model the failure rate does not rise with age."
        )
    if change.obstacle:
        lead.append(
            "The old prices could not be applied to the new data, so all change in the impact is under "
            f"changed settings. The reason: {change.obstacle}"
        )
    bars = [
        Bar(part, abs(amount), signed(amount, currency), palette.VERMILION if amount > 0 else palette.BLUE)
        for part, amount in zip(PARTS, change.parts.round(2), strict=True)
        if amount or part not in (REFITTING, NOT_FOLLOWED)
    ]
    caption = f"Red raises the risk and blue lowers it. {_refit(change)}"
    figure = Figure("The change by cause", caption, Bars(bars)) if len(change.lines) else None
    blocks = [figure, _steps(change, tables), _cables(comparison, tables)]
    return section("risk", "Why did the risk change?", lead, blocks)


def _horizon(run: Results) -> str:
    return span(run.period.first_plan_year, run.period.end.year + run.config.risk.horizon_years)


def _refit(change: RiskChange) -> str:
    causes = change.refit_causes
    if not causes:
        return ""
    text = f"A new fit moves the forecast of every cable. Here it follows from {listed(causes)}"
    if len(causes) > 1:
        return f"{text}, whose effects cannot be told apart, so it is a part of its own."
    return f"{text} alone, and is counted there."


def _steps(change: RiskChange, tables: Tables) -> TableBlock | None:
    """Each amount is the step between two rounded running totals, so that the column adds up as printed."""
    places = 0 if max(change.old, change.new) >= 10_000 else 2
    running = np.round(change.old + np.r_[0, change.lines["amount"].cumsum()], places)
    ends = [
        pd.DataFrame({"part": [part], "what": "", "amount": amount})
        for part, amount in (("Risk in the old run", running[0]), ("Risk in the new run", running[-1]))
    ]
    rows = pd.concat([ends[0], change.lines.assign(amount=np.diff(running)), ends[1]], ignore_index=True)
    amounts = [f"{amount:+z,.{places}f}" for amount in rows["amount"]]
    cells = {
        "Part": rows["part"].mask(rows["part"].duplicated(), ""),
        "What": rows["what"],
        "Cables": rows["cables"].map(number, na_action="ignore").fillna(""),
        f"Risk ({tables.currency})" if tables.currency else "Risk": [
            text.lstrip("+") if row in (0, len(rows) - 1) else text for row, text in enumerate(amounts)
        ],
    }
    is_number = [False, False, True, True]
    return TableBlock("Step by step", _ORDER, pd.DataFrame(cells), is_number, strong_rows=[0, len(rows) - 1])


def _cables(comparison: Comparison, tables: Tables) -> TableBlock | None:
    rows = comparison.risk.by_cable.sort_values("amount", key=np.abs, ascending=False, ignore_index=True)
    columns = [OLD_ID, NEW_ID, column("part", "text", "Part"), column("amount", "number", "Change", MONEY)]
    for side, run, id_name in (("old", comparison.old, "cable_id"), ("new", comparison.new, "new_id")):
        cables, positions = run.tables["cables"], rows[side].to_numpy()
        rows[id_name] = take(cables["cable_id"], positions)
        for name in _RECORD:
            rows[f"{name}_{side}"] = take(cables[name], positions)
    for name, (kind, label, unit) in _RECORD.items():
        if not rows[f"{name}_old"].equals(rows[f"{name}_new"]):
            columns += [column(f"{name}_{side}", kind, f"{label}, {side}", unit) for side in ("old", "new")]
    caption = (
        "The change is that of the cable's own news, beyond ageing and the refit. The largest come first."
    )
    return tables.of("Cables that failed or whose record changed", caption, rows, columns, is_folded=True)


def bands_section(comparison: Comparison, tables: Tables) -> ReportSection:
    old, new = comparison.old, comparison.new
    scale, new_scale = BandScale.of_run(old), BandScale.of_run(new)
    cables = new.tables["cables"]
    views = {
        "Old run": old.tables["cables"],
        "New run, on the old scale": cables[["length_m"]].assign(
            **scale.bands(cables, new.config.risk.horizon_years)
        ),
    }
    lead = (
        f"The earlier run's scale has K = {scale.health_k:.3g} and a reference impact of "
        f"{money(scale.reference_impact, tables.currency)}. "
    )
    if np.allclose(astuple(scale), astuple(new_scale), rtol=1e-9, atol=0):
        lead += "The new run has the same, so their bands can be compared."
    else:
        views["New run, on its own scale"] = cables
        lead += (
            f"The new run has {new_scale.health_k:.3g} and "
            f"{money(new_scale.reference_impact, tables.currency)}, "
            "so the bands in its files cannot be compared with the earlier ones. To keep the scale in its "
            "files too, add --bands-from and the earlier folder to riskpipe run or replan."
        )
    rows = pd.DataFrame({"band": [*HEALTH_BANDS, *CRITICALITY_BANDS]})
    for label, view in views.items():
        km = [view.groupby(name, observed=True)["length_m"].sum() / 1000 for name in _BANDS]
        rows[label] = rows["band"].map({band: value for part in km for band, value in part.items()}).fillna(0)
    columns = [column("band", "text", "Band"), *(column(label, "number", label, "km") for label in views)]
    caption = "Health runs from HI1, the best, to HI5. Criticality runs from C1, the least, to C4."
    return section(
        "bands", "Health and criticality", [lead], [tables.of("Length by band", caption, rows, columns)]
    )
