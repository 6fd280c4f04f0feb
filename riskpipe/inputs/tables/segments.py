"""The cable register becomes clean segments. No row is dropped but one that repeats another."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Floats
from riskpipe.config.inputs import InputSettings
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.geometry.redrawn_lines import join_tile_pieces, merge_phases, spread_cable_lengths
from riskpipe.inputs.geometry.register_lines import in_working_crs, report_stacked
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.ids import fingerprints, shares_id, sorted_by_id, with_unique_ids, without_copies
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.table import SHOWN, read_table
from riskpipe.inputs.tables.unread_voltages import VOLTAGE_NAMES, question_ratings, report_unread_voltages
from riskpipe.schema.inputs import CABLES

LONGEST_M = 999_999
LINK_LENGTH_M = 0.1
"""The length given to a segment of no length that joins two nodes, such as a switch."""
_ORIGIN = ["part", "file", "row"]
"""Files in different parts can have the same name."""


def read_segments(
    settings: InputSettings, attribute_names: Sequence[str], findings: Findings, shown: Sequence[str] = ()
) -> tuple[pd.DataFrame, CoordinateFrame, list[str]]:
    """The segments, the frame and the register's own column names.

    The attributes, `shown`, `written_id` and any `merged_ids` are among the segments' columns, and install
    dates may be missing.
    """
    if settings.cables is None:
        raise InputError("The configuration names no cable register. Add [inputs.cables] with its `path`.")
    segments = read_table(
        settings.cables,
        CABLES,
        None,
        findings,
        name="cables",
        extra=attribute_names,
        spare=[name for name in VOLTAGE_NAMES if name not in attribute_names],
        placeholder_years=settings.placeholder_years,
        shown=shown,
    )
    header = segments.attrs.pop("header")
    # What is only shown must have no say in which rows are copies or phases of each other.
    texts = pd.DataFrame({name: segments.pop(name) for name in list(segments) if name.startswith(SHOWN)})
    read_at = segments[_ORIGIN] if len(texts.columns) else None
    if segments.empty:
        raise InputError(
            f"{files_in(segments)} has no rows. Check the export, and `keep` in [inputs.cables]."
        )
    report_unread_voltages(segments, attribute_names, findings)
    segments = without_copies(sorted_by_id(segments), findings, "cables")
    _refuse_shared_cable_ids(segments)
    segments["written_id"] = segments["segment_id"]
    unfit = shares_id(segments) | segments["segment_id"].isna().to_numpy()
    as_written = np.zeros(len(segments), np.uint64)
    if unfit.any():
        as_written[unfit] = fingerprints(segments[unfit], "cables")
    segments["as_written"] = as_written
    _unify_nodes(segments, findings)
    segments, frame, drawn_m = in_working_crs(segments, findings)
    segments, drawn_m = join_tile_pieces(segments, drawn_m, findings)
    segments, drawn_m = merge_phases(segments, drawn_m, findings)
    spread_cable_lengths(segments, drawn_m, findings)
    _refuse_unfit_ids(segments)
    segments["drawn_m"] = drawn_m
    segments = with_unique_ids(segments, findings, "cables", precedence=["installed", "as_written"])
    del segments["as_written"]
    drawn_m = segments.pop("drawn_m").to_numpy()
    if isinstance(segments, gpd.GeoDataFrame):
        report_stacked(segments, drawn_m, findings)
    segments["length_m"] = _lengths(segments, drawn_m, findings)
    segments["normally_open"] = segments["normally_open"].fillna(False).astype(bool)
    drop_negative(segments, "customers", findings, "cables")
    _check_removals(segments, findings)
    question_ratings(segments, settings.cables, findings)
    if read_at is not None:
        kept = segments[_ORIGIN].merge(read_at.join(texts).drop_duplicates(_ORIGIN), "left", _ORIGIN)
        for name in texts:
            segments[name] = kept[name].array
    return segments, frame, header


def files_in(records: pd.DataFrame) -> str:
    return ", ".join(records["file"].cat.categories)


def drop_negative(records: pd.DataFrame, column: str, findings: Findings, name: str) -> None:
    if (negative := records[column].to_numpy(float, na_value=np.nan) < 0).any():
        problem, handling = "The value is negative", "Taken as empty"
        report_records(findings, name, records, negative, problem, handling, column, records[column])
        records[column] = records[column].mask(negative)


def _refuse_unfit_ids(segments: pd.DataFrame) -> None:
    if (shared := shares_id(segments)).any():
        shared[shared] = segments[shared].duplicated(["segment_id", "part"], keep=False)
    unfit = int((shared | segments["segment_id"].isna().to_numpy()).sum())
    if unfit > 20 and 2 * unfit > len(segments):
        raise InputError(
            f"{files_in(segments)}: {unfit:,} of {len(segments):,} rows lack a `segment_id` or share it with "
            "another. Name a column that identifies each row under `columns` in [inputs.cables]; one that "
            "groups rows is the `cable_id`."
        )


def _refuse_shared_cable_ids(segments: pd.DataFrame) -> None:
    """Parts may share a cable, as map tiles do, but not across voltages."""
    if segments["part"].nunique() < 2:
        return
    levels = (
        segments.groupby(["cable_id", "part"])["voltage_kv"].max().groupby("cable_id").agg(["min", "max"])
    )
    if len(shared := levels.index[levels["max"] > 2 * levels["min"]]):
        raise InputError(
            f"{files_in(segments)}: parts of different voltage share {len(shared):,} cable ids, such as "
            f"'{shared[0]}', which would make each pair one cable. Give each part an `id_prefix`."
        )


def _lengths(segments: pd.DataFrame, drawn_m: Floats, findings: Findings) -> Floats:
    """The stated length, else the line's, else the median of its part of the register."""
    stated_m = segments["length_m"].to_numpy()
    is_stated, is_drawn = (stated_m > 0) & (stated_m < LONGEST_M), drawn_m > 0
    lengths = np.where(is_stated, stated_m, drawn_m)
    unknown = ~is_stated & ~is_drawn
    if 2 * unknown.sum() > len(segments):
        raise InputError(
            f"{files_in(segments)}: {unknown.sum():,} of {len(segments):,} segments have no line and no "
            'length. In [inputs.cables], name it with columns = { length_m = "..." } or { wkt = "..." }.'
        )

    def report(which: np.ndarray, problem: str, handling: str, values: Floats | None = None) -> None:
        report_records(findings, "cables", segments, which, problem, handling, "length_m", values)

    if isinstance(segments, gpd.GeoDataFrame):
        handling = "Kept, but not on the map; only its id or its nodes can link it"
        report_records(findings, "cables", segments, ~is_drawn, "The segment has no line", handling)
    report(
        ~is_stated & ~np.isnan(stated_m) & is_drawn,
        "The length is impossible",
        "The line's length is used",
        stated_m,
    )
    is_link = (
        unknown & (stated_m == 0) & (segments["from_node"].notna() & segments["to_node"].notna()).to_numpy()
    )
    if unknown.any():
        known = pd.Series(np.where(unknown, np.nan, lengths))
        usual = known.groupby(segments["part"].to_numpy()).transform("median").fillna(known.median())
        lengths[unknown] = np.where(is_link, LINK_LENGTH_M, usual)[unknown]
    report(is_link, "The segment joins two nodes, but has no length", "Kept, with a nominal length", lengths)
    report(
        unknown & ~is_link,
        "The segment's length is unknown",
        "The register's median length is used",
        lengths.round(2),
    )
    if (both := is_stated & is_drawn).any() and not 0.8 < (
        ratio := np.median(stated_m[both] / drawn_m[both])
    ) < 1.25:
        findings.add(
            "cables",
            "The stated lengths differ from those of the lines",
            "The stated ones are used. If they are not in metres, set `factors`; else check `crs`",
            column="length_m",
            value=f"typically {ratio:.3g} times the line",
        )
    elif not is_drawn.any() and np.quantile(lengths, 0.95) < 3:
        handling = "Used as metres. If they are in km, set factors = { length_m = 1000 }"
        findings.add("cables", "Nearly all segments are shorter than 3 m", handling, column="length_m")
    return lengths


def _unify_nodes(segments: pd.DataFrame, findings: Findings) -> None:
    ends = [tidy.arrow(segments[column]) for column in ("from_node", "to_node")]
    written = pa.concat_arrays(ends)
    if not tidy.matches(written, r"\D").any() or (unified := tidy.in_one_spelling(written)) is written:
        return
    for column, given, nodes in zip(
        ("from_node", "to_node"), ends, (unified[: len(segments)], unified[len(segments) :]), strict=True
    ):
        problem = "The id differs from a known one by case, spaces or zeros"
        changed = tidy.flags(pc.not_equal(given, nodes))
        report_records(
            findings,
            "cables",
            segments,
            changed,
            problem,
            "Taken as that one",
            column,
            segments[column],
            "note",
        )
        segments[column] = tidy.series(nodes)


def _check_removals(segments: pd.DataFrame, findings: Findings) -> None:
    early = segments["removed"].to_numpy() < segments["installed"].to_numpy()
    if not early.any():
        return
    if early.sum() > max(2, len(segments) / 2):
        raise InputError(
            f"{files_in(segments)}: most segments were removed before they were laid, such as the one in row "
            f"{segments['row'][early].iloc[0]}. Check `columns` in [inputs.cables]; if that date stands for "
            '"not removed", empty those cells.'
        )
    problem, handling = "The segment was removed before it was laid", "Taken as never in service"
    report_records(findings, "cables", segments, early, problem, handling, "removed", segments["removed"])
    segments["removed"] = segments["removed"].mask(early, segments["installed"])
