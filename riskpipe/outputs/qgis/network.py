"""The layers and map themes that show the network: its levels, its feeders, and where the trace failed."""

import numpy as np
import pandas as pd

from riskpipe.outputs import palette
from riskpipe.outputs import trace_symbols as symbols
from riskpipe.outputs.qgis.legends import Entry, Legend, categories
from riskpipe.outputs.trace_symbols import OPEN, UNPLACED, Symbol
from riskpipe.voltage import level_label, levels_in

UNREACHED_CONNECTIONS = Legend("Connections that no source reaches", "", [], subset="source_id IS NULL")
"""A table, since the results do not hold the connections' positions."""

_DOUBTFUL = "normally_open OR NOT placed"
_DEVICE_CLASS = f"CASE WHEN NOT placed THEN '{UNPLACED}' WHEN normally_open THEN '{OPEN}' ELSE kind END"


def network_legends(name: str, frame: pd.DataFrame) -> dict[str, Legend]:
    """Return the ways to draw a table, by a short name, of those that have something to show."""
    match name:
        case "cables":
            return _trace(frame) | _feeders(frame) | _voltage(frame)
        case "devices":
            return _devices(frame)
        case "sources":
            shown = {"feeds": symbols.SOURCES[True], "idle": symbols.SOURCES[False]}
            values = pd.Series(np.where(frame["placed"].fillna(True), "feeds", "idle"))
            field = "CASE WHEN NOT placed THEN 'idle' ELSE 'feeds' END"
            return {"placed": _by_value("Sources", values, field, shown, label_field="source_id")}
    return {}


def network_themes(titles: dict[str, str]) -> dict[str, tuple[str, ...]]:
    """Return the layers of each theme, given the title of each layer that the project has."""
    themes: dict[str, tuple[str, ...]] = {}
    devices = "devices_without_links" if "devices_without_links" in titles else "devices_kind"
    if "cables_voltage" in titles:
        themes["Voltage levels"] = ("sources_placed", devices, "cables_voltage")
    feeders = [key for key in titles if key.startswith("cables_feeders")]  # from the highest level down
    for key in feeders:
        shown = [devices]
        if len(feeders) > 1 and "devices_transformers" in titles:
            shown = [key.replace("cables_feeders", "devices_level")]
            shown += ["devices_transformers"] if key != feeders[0] else []
        themes[titles[key]] = ("sources_placed", *shown, key)
    if "cables_trace" in titles:
        themes["Trace"] = ("sources_placed", "devices_open", "cables_unreached", "cables_trace")
    return themes


def _trace(cables: pd.DataFrame) -> dict[str, Legend]:
    if cables["trace_status"].isna().all():
        return {}
    legends = {}
    if cables["unreached_connections"].sum():
        symbol, field = symbols.UNREACHED_CONNECTIONS, "unreached_connections"
        entries = [Entry(symbol.label, symbol.colour, symbol.size_mm)]
        legends["unreached"] = Legend(
            "Unreached connections, counted on their cable",
            field,
            entries,
            label_field=field,
            subset=f"{field} > 0",
        )
    return legends | {
        "trace": _by_value("Cables by trace", cables["trace_status"], "trace_status", symbols.STATUSES)
    }


def _feeders(cables: pd.DataFrame) -> dict[str, Legend]:
    if cables["feeder_colour"].isna().all():
        return {}

    def legend(title: str, width_mm: float, subset: str = "") -> Legend:
        entries = [
            Entry(f"Colour {number}", colour, width_mm, str(number), level=1)
            for number, colour in enumerate(symbols.FEEDERS, 1)
        ]
        entries.append(Entry("No feeder", palette.GREY, width_mm))
        return Legend(
            title, "feeder_colour", entries, label_field="feeder_id", label_scale=1500, subset=subset
        )

    levels_kv = symbols.mapped_levels(cables)
    by_level = {
        f"feeders_{_key(kv)}": legend(
            f"Feeders at {level_label(kv)}", 0.4 if kv == levels_kv[0] else 0.6, f"voltage_kv = {kv}"
        )
        for kv in levels_kv[::-1]
    }
    return by_level or {"feeders": legend("Feeders", 0.4)}


def _voltage(cables: pd.DataFrame) -> dict[str, Legend]:
    levels_kv = symbols.mapped_levels(cables)
    if not len(levels_kv):
        return {}
    # Whole volts are the same text in every locale and version.
    volts, keys = (
        (cables["voltage_kv"].drop_duplicates() * 1000).round().astype("Int64").astype("string"),
        map(_key, levels_kv),
    )
    shown = dict(zip(keys, symbols.level_symbols(levels_kv), strict=True))
    return {"voltage": _by_value("Cables by voltage", volts, "to_int(round(voltage_kv * 1000))", shown)}


def _devices(devices: pd.DataFrame) -> dict[str, Legend]:
    classes = symbols.device_classes(devices)

    def legend(title: str, rows: pd.Series, subset: str = "") -> Legend:
        return _by_value(title, classes[rows], _DEVICE_CLASS, symbols.DEVICES, subset=subset)

    doubtful = classes.isin([OPEN, UNPLACED])
    legends = {"kind": legend("Devices", pd.Series(True, devices.index))}
    if (is_link := classes.isin(["link"])).any():  # a service line for each house would hide the cables
        legends["without_links"] = legend(
            "Devices, without links", ~is_link, f"kind <> 'link' OR {_DOUBTFUL}"
        )
    if doubtful.any():
        legends["open"] = legend("Open points and unplaced devices", doubtful, _DOUBTFUL)
    is_transformer = devices["kind"].isin(["transformer"])
    if not is_transformer.any():
        return legends
    legends["transformers"] = legend("Transformers", is_transformer, "kind = 'transformer'")
    switches = devices["voltage_kv"][~is_transformer & ~is_link]
    for kv in levels_in(switches)[: symbols.MOST_LEVELS][::-1]:
        legends[f"level_{_key(kv)}"] = legend(
            f"Switchgear at {level_label(kv)}",
            (switches == kv).reindex(devices.index, fill_value=False),
            f"voltage_kv = {kv} AND kind <> 'transformer' AND (kind <> 'link' OR normally_open)",
        )
    return legends


def _key(level_kv: float) -> str:
    return str(round(level_kv * 1000))


def _by_value(
    title: str,
    values: pd.Series,
    field: str,
    shown: dict[str, Symbol],
    label_field: str = "",
    subset: str = "",
) -> Legend:
    """`field` is a column or an expression, and `values` what it comes to."""
    entries = [
        Entry(
            symbol.label,
            symbol.colour,
            symbol.size_mm,
            value,
            marker=symbol.marker,
            level=level,
            edge=palette.INK,
        )
        for level, (value, symbol) in enumerate(shown.items())
    ]
    used = categories(title, values.to_frame(field), field, entries[::-1]).entries
    return Legend(title, field, used, label_field=label_field, subset=subset)
