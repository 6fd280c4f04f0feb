"""The outage log becomes one row per incident. One that must not count says why in `set_aside`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.inputs import InputSettings, parts_of
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs.formats.raw import folded, report_records
from riskpipe.inputs.outage_log.duration_units import question_duration_units
from riskpipe.inputs.outage_log.incidents import STAGE_COLUMNS, merge_incidents
from riskpipe.inputs.outage_log.row_order import ORDER_COLUMNS, carry_planned, row_order
from riskpipe.inputs.outage_log.set_aside import mark_set_aside, place_of, reason_to_set_aside
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.ids import sorted_by_id, with_unique_ids
from riskpipe.inputs.references import resolve_references
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.table import RESERVED, read_table
from riskpipe.inputs.tables.segments import drop_negative, files_in
from riskpipe.schema.inputs import OUTAGES

LONGEST_OUTAGE_MIN = 31 * 24 * 60


def read_outages(
    settings: InputSettings,
    segments: pd.DataFrame,
    connections: pd.DataFrame | None,
    frame: CoordinateFrame,
    findings: Findings,
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Return the incidents, and the restoration stages of those that have several."""
    if settings.outages is None:
        return None, None
    outages = read_table(
        settings.outages,
        OUTAGES if frame.has_geometry else replace(OUTAGES, shape=None),
        frame,
        findings,
        name="outages",
        near_register=True,
        may_be_wider=True,
        placeholder_years=settings.placeholder_years,
    )
    written_header = outages.attrs.pop("header")
    header = {folded(name) for name in written_header}
    header |= {name for part in parts_of(settings.outages) for name in part.columns}
    if not frame.has_geometry and header & {"x", "wkt"}:
        findings.add(
            "outages", "The register has no geometry", "The outages' points are not used", severity="note"
        )
    outages["far_away"] = outages.get("far_away", 0) == 1
    _refuse_unusable(outages, frame)
    outages["unread"] = _unread_columns(outages, settings)
    drop_negative(outages, "customers", findings, "outages")
    question_duration_units(outages, settings.outages, findings)
    outages["duration_min"] = _durations(outages, findings)
    outages = outages.drop(columns=["started_offset_min", "restored_offset_min"], errors="ignore")
    resolve_references(outages, "asset_id", segments, findings, "outages")
    if connections is not None:
        resolve_references(outages, "connection_id", connections, findings, "outages")
    _customer_minutes(outages, findings)
    outages[ORDER_COLUMNS] = row_order(outages, settings.outages, written_header)
    carry_planned(outages)
    outages["set_aside"] = reason_to_set_aside(outages, settings, findings)
    outages, stages = merge_incidents(outages, place_of(outages), settings.repeated_ids, findings)
    outages = _named(outages.drop(columns=ORDER_COLUMNS), findings)

    mark_set_aside(outages, settings, findings)
    ids = outages["outage_id"].set_axis(outages.pop("incident"))
    stages = stages.assign(outage_id=ids.loc[stages["incident"]].array)[STAGE_COLUMNS]
    if len(stages):
        stages = stages.sort_values(STAGE_COLUMNS)
    return outages, stages.reset_index(drop=True)


def _refuse_unusable(outages: pd.DataFrame, frame: CoordinateFrame) -> None:
    if outages.empty:
        return
    if outages["started"].isna().all():
        raise InputError(
            f"{files_in(outages)}: no outage has a date. Check `columns.started` in [inputs.outages]."
        )
    if place_of(outages).isna().all() and outages[["postcode", "network_id", "region"]].isna().all(axis=None):
        point = (
            "or `x` and `y`" if frame.has_geometry else "but not a point, since the register has no geometry"
        )
        raise InputError(
            f"{files_in(outages)}: nothing says where the outages were. Under `columns` in [inputs.outages], "
            f"name the `asset_id`, the `connection_id`, the `postcode` (with any `house_number`), the "
            f"`network_id` of the feeder or transformer, {point}."
        )


def _unread_columns(outages: pd.DataFrame, settings: InputSettings) -> Ints:
    """A hash of what each row says in the columns that are not ours, if only those can tell rows apart.

    A column that differs on every row merely numbers them.
    """
    alike = np.zeros(len(outages), np.int64)
    if settings.outages is None or outages["started"].is_unique:
        return alike
    told_by = pd.DataFrame(outages)[["outage_id", "started", "restored", "duration_min", "customers"]]
    if not told_by.assign(place=place_of(outages)).duplicated().any():
        return alike
    try:
        whole = read_table(
            settings.outages, replace(OUTAGES, shape=None), None, Findings(), name="outages", extra="all"
        )
    except InputError:  # over a column that the run has no need of
        return alike
    others = whole.drop(columns=[*OUTAGES.names, *RESERVED], errors="ignore")
    others = others.loc[:, others.nunique() < len(others)]
    if others.empty or len(others) != len(outages):
        return alike
    return pd.util.hash_pandas_object(others, index=False).to_numpy().view(np.int64)


def _customer_minutes(outages: pd.DataFrame, findings: Findings) -> None:
    """Any two of customers, duration and customer minutes give the third. Stated minutes prevail."""
    drop_negative(outages, "customer_minutes", findings, "outages")
    stated, minutes = outages["customer_minutes"].to_numpy(), outages["duration_min"].to_numpy()
    customers = outages["customers"].to_numpy(float, na_value=np.nan)
    product = customers * minutes
    both = (stated > 0) & (product > 0)
    if both.any() and not 0.1 <= (ratio := np.median(stated[both] / product[both])) <= 2:
        findings.add(
            "outages",
            "The customer minutes are far from customers times duration",
            "Used as they are. If they are in hours, or either is in another unit, set `factors`",
            column="customer_minutes",
            value=f"typically {ratio:.3g} times as much",
        )
    minutes = np.where(np.isnan(minutes), stated / np.where(customers > 0, customers, np.nan), minutes)
    implied = (stated / np.where(minutes > 0, minutes, np.nan)).round()
    if (is_implied := np.isnan(customers) & (implied < 2**31)).any():
        outages.loc[is_implied, "customers"] = implied[is_implied].astype(np.int64)
    outages["duration_min"], outages["customer_minutes"] = (
        minutes,
        np.where(np.isnan(stated), product, stated),
    )


def _durations(outages: pd.DataFrame, findings: Findings) -> Floats:
    """The stated duration, else the time until restoration. Dates without times give none."""
    started, restored = outages["started"].to_numpy(), outages["restored"].to_numpy()
    elapsed = (restored - started) / np.timedelta64(1, "s") / 60
    if {"started_offset_min", "restored_offset_min"} <= set(outages.columns):
        elapsed -= np.nan_to_num(outages["restored_offset_min"] - outages["started_offset_min"])
    problem, handling = "Supply was restored before the outage began", "The time of restoration is not used"
    report_records(findings, "outages", outages, elapsed < 0, problem, handling, "restored", restored)
    outages["restored"] = np.where(elapsed < 0, np.datetime64("NaT", "s"), restored)
    drop_negative(outages, "duration_min", findings, "outages")
    at_midnight = [
        np.isnat(times) | (times == times.astype("datetime64[D]")) for times in (started, restored)
    ]
    timeless = (at_midnight[0] & at_midnight[1]) | any(column.all() for column in at_midnight)
    stated = outages["duration_min"].to_numpy()
    timeless &= ~np.isnan(elapsed) & np.isnan(stated)
    problem, handling = "The start or the restoration is a date without a time", "The duration is unknown"
    report_records(findings, "outages", outages, timeless, problem, handling, "restored", severity="note")
    minutes = np.where(np.isnan(stated) & (elapsed >= 0) & ~timeless, elapsed, stated)
    endless = minutes > LONGEST_OUTAGE_MIN
    problem = "The outage lasted more than a month"
    report_records(
        findings, "outages", outages, endless, problem, "The duration is unknown", "duration_min", minutes
    )
    return np.where(endless, np.nan, minutes)


def _named(outages: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Unique ids. One that is made up comes from the start, so that later outages cannot change it."""
    outages["written_id"] = outages["outage_id"]
    if (unnamed := outages["outage_id"].isna().to_numpy()).any():
        stamps = tidy.arrow(np.datetime_as_string(outages["started"].to_numpy()[unnamed], unit="m"))
        stamps = tidy.replaced(tidy.replaced(stamps, "T00:00$"), "NaT", "undated")
        outages.loc[unnamed, "outage_id"] = tidy.series(stamps).array
    # Only what the log says may decide which of two namesakes gets which number.
    derived = {name: outages[name].array for name in ("row", "customer_minutes")}
    derived |= {name: outages.pop(name).array for name in ("incident", "set_aside", "unread", "far_away")}
    outages["row"], outages["customer_minutes"] = np.arange(len(outages)), np.nan
    outages = with_unique_ids(
        sorted_by_id(outages), findings, "outages", precedence=["started"], report=False
    )
    order = outages["row"].to_numpy()
    for name, values in derived.items():
        outages[name] = values.take(order)
    written = outages["written_id"]
    if written.notna().any():
        report_records(
            findings,
            "outages",
            outages,
            written.isna(),
            "The row has no id",
            "Named after its start",
            "outage_id",
        )
    problem, handling = "Different incidents share an id", "All but the first get a number after the id"
    repeated = written.notna() & written.duplicated(keep=False)
    report_records(findings, "outages", outages, repeated, problem, handling, "outage_id", written)
    return outages
