"""How a column and a table are declared. Reading, exports and the data dictionary derive from these."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, Self

import geopandas as gpd
import pandas as pd

Kind = Literal["text", "integer", "number", "boolean", "date", "datetime"]
Shape = Literal["line", "point", "polygon"]

TEXT = "string[pyarrow]"
DTYPES: dict[Kind, str] = {
    "text": TEXT,
    "integer": "Int64",
    "number": "float64",
    "boolean": "boolean",
    "date": "datetime64[s]",
    "datetime": "datetime64[s]",
}
_EMPTY = {kind: pd.array([], dtype) for kind, dtype in DTYPES.items()}
_TYPES = {kind: pd.api.types.pandas_dtype(dtype) for kind, dtype in DTYPES.items()}
MONEY = "money"
"""The unit of sums in the user's currency."""
SHARE = "share"
"""The unit of probabilities and fractions, from 0 to 1."""
YEAR = "calendar year"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    label: str
    """What people read in a legend or a header, without the unit."""
    meaning: str
    unit: str = ""
    required: bool = False
    """Of an input column: the user must supply it."""
    additive: bool = False
    """Its sum over the rows means something, so a sheet of the workbook gives it a total."""
    listed: bool = False
    """Of a column of `cables`: it is shown wherever cables are listed, and not only in their own layer."""
    editable: bool = False
    """Of an output column: the planner types into it, so it is shown even where it is empty."""

    @property
    def is_amount(self) -> bool:
        """A number other than a calendar year."""
        return self.kind in ("integer", "number") and self.unit != YEAR


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    shape: Shape | None = None
    """The geometry that the table has where the inputs have any."""
    file: Literal["risk", "plan"] = "risk"
    """Of an output table: the GeoPackage that holds it."""

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def with_listed(self, columns: Iterable[Column]) -> Self:
        """Add those of `columns` that are declared as `listed`, unless the table has them already."""
        added = [column for column in columns if column.listed and column.name not in self.names]
        return replace(self, columns=(*self.columns, *added))

    def empty(self) -> pd.DataFrame:
        return pd.DataFrame({column.name: _EMPTY[column.kind] for column in self.columns})

    def conform(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return the declared columns in their order and types, with the geometry if there is one."""
        data = pd.DataFrame(
            {column.name: _as_kind(frame[column.name], column.kind) for column in self.columns},
            copy=False,
        )
        if self.shape and isinstance(frame, gpd.GeoDataFrame):
            return gpd.GeoDataFrame(data, geometry=frame.geometry.array, copy=False)
        return data


def _as_kind(values: pd.Series, kind: Kind) -> pd.api.extensions.ExtensionArray:
    """Most columns have their type already, and `astype` takes long to see that."""
    return values.array.copy() if values.dtype == _TYPES[kind] else values.astype(_TYPES[kind]).array
