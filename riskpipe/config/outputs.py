"""What a run writes."""

import re
from typing import Annotated, Literal

from pydantic import Field

from riskpipe.config.base import Section

ColumnName = Annotated[str, Field(min_length=1, max_length=100, pattern=r"^[^\x00-\x1f]+$")]
_STREET = re.compile(
    r"(?<![a-z])(?:street|road|straat|stra(?:ss|ß)e|rue|voie|rua|logradouro|calle|via|ulica|vej|gade|gata|katu)"
    r"(?:[ _]?(?:name|naam|nom|nome|nombre|navn|namn|nm))?$"
)


class OutputSettings(Section):
    """What a run writes, beside the standard files."""

    title: str = Field("Cable replacement plan", min_length=1, max_length=120)
    """The title of the report, the workbook and the QGIS project."""
    currency: str = Field("", max_length=12)
    """The currency's symbol or code, for labels only."""
    next_cables: int = Field(500, ge=0)
    """How many of the best cables outside the plan the workbook lists."""
    whole_register: bool = False
    """Add every cable to the workbook. This is slow for a large register; `risk.gpkg` always has them all."""
    csv: bool = False
    """Also write the workbook's tables as CSV files, in the folder `csv`."""
    csv_separator: Literal[",", ";"] = ","
    """With `;`, numbers get a decimal comma, as Excel expects in most of Europe."""
    geodatabase: bool = False
    """Also write every table to the File Geodatabase `riskpipe.gdb`, for ArcGIS."""
    carry: list[ColumnName] = Field([], max_length=30)
    """Columns of the register to show, under their own names, wherever cables are listed."""
    street_column: ColumnName | None = None
    """The register's column after which projects are named; it is carried too. By default, the first in
    `carry` that is called street or road, in English or another European language."""

    @property
    def carried(self) -> list[str]:
        return list(dict.fromkeys(filter(None, [*self.carry, self.street_column])))

    @property
    def street(self) -> str | None:
        return self.street_column or next((name for name in self.carry if _STREET.search(name.lower())), None)
