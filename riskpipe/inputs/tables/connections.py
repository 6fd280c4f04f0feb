"""Connections and sources: the points or nodes at which customers and substations meet the network."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd

from riskpipe.config.inputs import Input, parts_of
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.parsing.ids import all_of, resolve, sorted_by_id, with_unique_ids, without_copies
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.table import read_table
from riskpipe.inputs.tables.segments import drop_negative, files_in
from riskpipe.schema.base import TEXT, Table

_MOST_CUSTOMERS, _MANY_COUNTS = 10_000, 200


def read_attachments(
    source: Input | None,
    declaration: Table,
    segments: pd.DataFrame,
    frame: CoordinateFrame,
    findings: Findings,
    devices: pd.DataFrame | None = None,
) -> pd.DataFrame | None:
    if source is None:
        return None
    name = declaration.name
    declaration = declaration if frame.has_geometry else replace(declaration, shape=None)
    records = read_table(
        source, declaration, frame, findings, name=name, near_register=True, with_outlines=name == "sources"
    )
    records.attrs.clear()
    if records.empty:
        raise InputError(f"{files_in(records)} has no rows. Check the export, or remove [inputs.{name}].")
    records = with_unique_ids(without_copies(sorted_by_id(records), findings, name), findings, name)
    if "annual_kwh" in records:
        drop_negative(records, "annual_kwh", findings, name)
        _pass_over_customer_numbers(records, source, findings)
        _count_customers(records, findings)
    elif "outline" not in records:
        records["outline"] = pd.Series(pd.NA, index=records.index, dtype=TEXT)

    tables = [segments] if devices is None else [segments, devices]
    nodes = all_of(*(table[side] for table in tables for side in ("from_node", "to_node")))
    placed = records["node"].notna().to_numpy() & (len(nodes) > 0)
    if isinstance(records, gpd.GeoDataFrame):
        placed |= records.geometry.array.isna() == 0
    if not placed.any():
        ways = {"`x` and `y`": frame.has_geometry, "`node`": len(nodes) > 0}
        usable = " or ".join(way for way, possible in ways.items() if possible)
        remedy = f"Name its {usable} under `columns` in [inputs.{name}]."
        if not usable:
            remedy = f"The register has no lines and no node ids: add either, or remove [inputs.{name}]."
        raise InputError(f"{files_in(records)}: nothing says where the {name} meet the cables. {remedy}")
    report_records(
        findings,
        name,
        records,
        ~placed,
        "The row has neither a point nor a node",
        "Kept, but attached to no cable",
    )
    if len(nodes):
        resolve(records, "node", nodes, findings, name)
    return records


def _pass_over_customer_numbers(connections: pd.DataFrame, source: Input, findings: Findings) -> None:
    """A column that is found by its name alone may hold the customers' numbers, and not how many they are."""
    for number, part in enumerate(parts_of(source), 1):
        values = connections.loc[connections["part"] == number, "customers"].dropna()
        if values.empty or "customers" in {*part.columns, *part.constants, *part.values, *part.factors}:
            continue
        if values.median() >= _MOST_CUSTOMERS or values.nunique() >= max(0.9 * len(values), _MANY_COUNTS):
            findings.add(
                "connections",
                "The column seems to hold the customers' numbers, and not how many they are",
                'Not used. Name it under `columns` if it does count them, or as "" to ignore it',
                column="customers",
                value=", ".join(map(str, values.iloc[:3])),
            )
            connections.loc[values.index, "customers"] = pd.NA


def _count_customers(connections: pd.DataFrame, findings: Findings) -> None:
    """A connection stands for one customer, unless it says otherwise."""
    drop_negative(connections, "customers", findings, "connections")
    unknown = connections["customers"].isna()
    has_counts = (~unknown).groupby(connections["part"]).transform("any")
    problem, handling = "The connection has no number of customers, though others have", "Taken as one"
    report_records(findings, "connections", connections, unknown & has_counts, problem, handling, "customers")
    connections["customers"] = connections["customers"].fillna(1)
