"""How each layer is drawn. Ordered classes differ in width or shape as well as in colour."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import pandas as pd

from riskpipe.config.root import Config
from riskpipe.outputs import palette
from riskpipe.outputs.qgis.atlas import IS_OWN
from riskpipe.outputs.risk_classes import PER_KM_IN_QGIS, RiskClasses, risk_per_km
from riskpipe.outputs.text.labels import sentence_case

_WIDTHS_MM = (0.22, 0.28, 0.38, 0.55, 0.75)


@dataclass(frozen=True)
class Entry:
    label: str
    colour: str
    size_mm: float
    """A line's width or a marker's diameter."""
    value: str = ""
    """Of a category. Empty stands for every other value."""
    limits: tuple[float, float] = (0, 0)
    """Of a range."""
    marker: str = "circle"
    level: int = 0
    """Higher levels are drawn on top."""
    edge: str = "#ffffff"
    """A marker's outline."""


@dataclass(frozen=True)
class Legend:
    title: str
    field: str
    entries: list[Entry]
    kind: Literal["categories", "ranges"] = "categories"
    cased: bool = False
    """Lines get a white edge, which lifts them off the layers below."""
    opacity: float = 1
    label_field: str = ""
    """An expression, written beside each feature when zoomed in."""
    label_scale: int = 10_000
    subset: str = ""
    """An SQL condition on the rows. Only the project can hold one, so the style is not stored."""


def legends(name: str, frame: pd.DataFrame, config: Config) -> dict[str, Legend]:
    """Return the ways to draw a table, by a short name. The first is its default."""
    match name:
        case "cables":
            plain = Legend("Cables, as a backdrop", "plan_status", [Entry("Cable", palette.RISK[0], 0.25)])
            return {
                "risk": _risk(frame, config),
                "status": _status(frame),
                "health": _health(frame),
                "plain": plain,
            }
        case "replacements":
            own, other = (
                Entry("This project", palette.VERMILION, 1.2),
                Entry("Other work", palette.BLUE, 0.45),
            )
            return {
                "year": Legend("Replacements by year", "year", _years(frame, 1.15), cased=True),
                "brief": _in_a_brief("Replacements, for the briefs", own, other, "cable_id"),
            }
        case "project_failures":
            own, other = Entry("Of this project", palette.INK, 2), Entry("Of other work", palette.GREY, 1.2)
            return {"brief": _in_a_brief("Failures of planned cables", own, other)}
        case "projects":
            years = _years(frame, 3)
            return {
                "year": Legend("Projects by year", "year", years, opacity=0.6, label_field="project_name")
            }
        case "networks":
            return {"quality": _quality(frame)}
        case "outages":
            return {"link": _link_methods(frame)}
        case "circuits":
            return {"action": _actions(frame, "HV circuits by next action", (1.0, 1.0, 0.6))}
        case "masts":
            return {"action": _actions(frame, "Masts by next action", (3.2, 2.6, 1.8))}
    return {}


def _risk(cables: pd.DataFrame, config: Config) -> Legend:
    """QGIS takes the first range that holds a value: with the highest first, a break is in the upper."""
    risk = RiskClasses.of(cables, config)
    top = 2 * max([risk_per_km(cables).max(initial=1), *risk.breaks])
    entries = [
        Entry(label, palette.RISK[step], _WIDTHS_MM[step], limits=limits, level=step)
        for label, step, limits in zip(risk.labels, risk.steps, pairwise([0, *risk.breaks, top]), strict=True)
    ]
    return Legend(risk.title, PER_KM_IN_QGIS, entries[::-1], "ranges")


def _in_a_brief(title: str, own: Entry, other: Entry, label: str = "") -> Legend:
    """Outside the atlas, every feature is another project's."""
    entries = [replace(own, value="own", level=1), other]
    return Legend(
        title, f"if({IS_OWN}, 'own', '')", entries, label_field=label and f"if({IS_OWN}, {label}, '')"
    )


def _status(cables: pd.DataFrame) -> Legend:
    entries = [
        Entry("Funded", palette.ACTIONS["replace"], 0.9, "funded", level=2),
        Entry("Committed or required", palette.INK, 0.9, "required", level=2),
        Entry("Due, but not funded", palette.BLUE, 0.6, "deferred", level=1),
        Entry("Must not be replaced", palette.GREEN, 0.6, "excluded", level=1),
        Entry("Not due", palette.RISK[0], 0.25, "not_due"),
    ]
    return categories("Cables by plan status", cables, "plan_status", entries)


def _health(cables: pd.DataFrame) -> Legend:
    names = ("HI1 (best)", "HI2", "HI3", "HI4", "HI5 (worst)")
    entries = [
        Entry(name, palette.RISK[step], _WIDTHS_MM[step], name[:3], level=step)
        for step, name in enumerate(names)
    ]
    return categories("Cables by health band", cables, "health_band", entries[::-1])


def _years(frame: pd.DataFrame, width_mm: float) -> list[Entry]:
    years = sorted(frame["year"].dropna().unique())
    if not years:
        return [Entry("Nothing is replaced", palette.GREY, width_mm)]
    colours = palette.ramp(palette.YEARS, years[-1] - years[0] + 1)
    return [
        Entry(str(year), colours[year - years[0]], width_mm, str(year), level=years[-1] - year)
        for year in years
    ]


def _quality(networks: pd.DataFrame) -> Legend:
    entries = [
        Entry(f"{sentence_case(name)} quality", palette.QUALITY[name], width_mm, name)
        for name, width_mm in (("low", 0.8), ("average", 0.55), ("high", 0.35))
    ]
    return categories("Networks by quality", networks, "quality_class", entries)


def _link_methods(outages: pd.DataFrame) -> Legend:
    kinds = {
        "recorded": ("Recorded: the log names the cable", "square"),
        "trace": ("Trace: repair piece on the feeder", "circle"),
        "spatial": ("Spatial: repair piece nearby", "diamond"),
        "nearest": ("Nearest cable", "equilateral_triangle"),
        "coarse": ("Coarse: one of several cables", "pentagon"),
        "unlinked": ("Unlinked", "cross_fill"),
    }
    entries = [
        Entry(
            label,
            palette.LINK_METHODS[method],
            2 if marker in ("square", "circle") else 2.6,
            method,
            marker=marker,
        )
        for method, (label, marker) in kinds.items()
    ]
    return categories("Outages by link method", outages, "link_method", entries)


def _actions(assets: pd.DataFrame, title: str, sizes_mm: tuple[float, float, float]) -> Legend:
    entries = [
        Entry("Renew components", palette.VERMILION, sizes_mm[0], "renew", marker="diamond", level=2),
        Entry("Inspect now", palette.PURPLE, sizes_mm[1], "inspect now", marker="square", level=1),
        Entry("Inspect when due", palette.MUTED, sizes_mm[2], "inspect"),
    ]
    return categories(title, assets, "action", entries)


def categories(title: str, frame: pd.DataFrame, field: str, entries: list[Entry]) -> Legend:
    """Keep the classes that occur, and add one for the rest, as QGIS hides a feature that has no class."""
    present = set(frame[field].unique())
    used = [entry for entry in entries if entry.value in present]
    if len(used) < len(present) or not used:
        used.append(Entry("Not known", palette.GREY, min(entry.size_mm for entry in entries)))
    return Legend(title, field, used)
