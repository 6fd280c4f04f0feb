"""Coded-value domains: the labels that a GeoPackage or a File Geodatabase keeps for a column's codes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import pyarrow as pa
import pyarrow.compute as pc
import pyogrio

from riskpipe.inputs.parsing import text as tidy

Labels = dict[str, str]
"""By code."""

_GEOPACKAGE_LABELS = """
    SELECT c.table_name, c.column_name, d.value, d.description
    FROM gpkg_data_columns c JOIN gpkg_data_column_constraints d USING (constraint_name)
    WHERE d.constraint_type = 'enum'"""


@dataclass
class Domains:
    """The labels of one layer, by the column's name in lower case."""

    by_column: dict[str, Labels] = field(default_factory=dict)
    subtype_column: str | None = None
    by_subtype: dict[str, dict[str, Labels]] = field(default_factory=dict)
    """In a geodatabase, the rows of each subtype may have domains of their own."""

    def labels(self, name: str, columns: Mapping[str, pa.Array]) -> pa.Array | None:
        """The label of each cell of a column, null where it has none. None if the column has no domain."""
        own = {subtype: labels[name] for subtype, labels in self.by_subtype.items() if name in labels}
        if name not in self.by_column and not own:
            return None
        codes = tidy.as_text(columns[name])
        found = _looked_up(codes, self.by_column.get(name, {}))
        for subtype, labels in own.items() if self.subtype_column in columns else ():
            rows = tidy.flags(pc.equal(tidy.as_text(columns[str(self.subtype_column)]), subtype))
            found = pc.if_else(rows, _looked_up(codes, labels), found)
        return found if found.null_count < len(found) else None


def _looked_up(codes: pa.Array, labels: Labels) -> pa.Array:
    known = tidy.arrow(list(labels))
    places = pc.index_in(codes, known)
    if places.null_count > codes.null_count:  # a domain of real numbers writes 1 as 1.000000
        numbers = tidy.replaced(tidy.replaced(known, r"^(-?\d+\.\d*?)0+$", r"\1"), r"^(-?\d+)\.$", r"\1")
        places = pc.coalesce(places, pc.index_in(codes, numbers))
    return tidy.as_text(tidy.arrow(list(labels.values()))).take(places)


def read_domains(path: Path, layer: str, driver: str) -> Domains:
    if driver == "GPKG":
        return _of_geopackage(path, layer)
    if driver != "OpenFileGDB":
        return Domains()
    items = pyogrio.read_arrow(path, layer="GDB_Items", columns=["Definition"], read_geometry=False)[1]
    return domains_in_definitions([text for text in items["Definition"].to_pylist() if text], layer)


def _of_geopackage(path: Path, layer: str) -> Domains:
    domains = Domains()
    tables = pyogrio.read_arrow(path, sql="SELECT name FROM sqlite_master WHERE name LIKE 'gpkg_data_col%'")[
        1
    ]
    if len(tables) and {"gpkg_data_columns", "gpkg_data_column_constraints"} <= set(tables[0].to_pylist()):
        for row in pyogrio.read_arrow(path, sql=_GEOPACKAGE_LABELS)[1].to_pylist():
            table, column, code, label = row.values()
            if table.lower() == layer.lower() and code is not None and label:
                domains.by_column.setdefault(column.lower(), {})[str(code)] = label
    return domains


def domains_in_definitions(definitions: list[str], layer: str) -> Domains:
    """Read the XML in which a geodatabase describes its domains and its layers."""
    by_name: dict[str, Labels] = {}
    described = None
    for text in definitions:
        try:
            item = ElementTree.fromstring(text) if "<!DOCTYPE" not in text else None
        except ElementTree.ParseError:
            continue
        if item is not None and item.find("CodedValues") is not None:
            pairs = ((each.findtext("Code"), each.findtext("Name")) for each in item.iter("CodedValue"))
            by_name[item.findtext("DomainName", "")] = {code: name for code, name in pairs if code and name}
        elif item is not None and item.findtext("Name", "").lower() == layer.lower():
            described = item if item.find("GPFieldInfoExs") is not None else described
    if described is None:
        return Domains()

    def assigned(parent: ElementTree.Element, path: str, name_tag: str) -> dict[str, Labels]:
        named = {
            each.findtext(name_tag, ""): each.findtext("DomainName", "") for each in parent.findall(path)
        }
        return {name.lower(): by_name[domain] for name, domain in named.items() if by_name.get(domain)}

    domains = Domains(assigned(described, "GPFieldInfoExs/*", "Name"))
    if column := described.findtext("SubtypeFieldName", "").lower():
        domains.subtype_column = column
        for subtype in described.findall("Subtypes/*"):
            code = subtype.findtext("SubtypeCode", "")
            domains.by_subtype[code] = assigned(subtype, "FieldInfos/*", "FieldName")
            domains.by_subtype[code][column] = {code: subtype.findtext("SubtypeName", code)}
    return domains
