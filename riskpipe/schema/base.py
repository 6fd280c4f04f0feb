"""How a column and a table are declared. Reading, exports and the data dictionary derive from these."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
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
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def with_listed(self, columns: Iterable[Column]) -> Self:
        """Add those of `columns` that are declared as `listed`, unless the table has them already."""
        added = [column for column in columns if column.listed and column.name not in self.names]
        return replace(self, columns=(*self.columns, *added))

    def empty(self) -> pd.DataFrame:
        return self._empty.copy()

    @cached_property
    def _empty(self) -> pd.DataFrame:
        return pd.DataFrame({column.name: pd.array([], DTYPES[column.kind]) for column in self.columns})

    def conforms(self, frame: pd.DataFrame) -> bool:
        """Whether `conform` would return an equal table."""
        names, types = self.names, [_TYPES[column.kind] for column in self.columns]
        if isinstance(frame, gpd.GeoDataFrame):
            if not self.shape or frame.active_geometry_name != "geometry":
                return False
            names.append("geometry")
        is_numbered = isinstance(frame.index, pd.RangeIndex) and frame.index.equals(pd.RangeIndex(len(frame)))
        return is_numbered and list(frame.columns) == names and list(frame.dtypes)[: len(types)] == types

    def conform(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return a copy of the declared columns, in their order and types, with any geometry."""
        places = {name: place for place, name in enumerate(frame.columns)}
        data = pd.DataFrame(frame).take([places[name] for name in self.names], axis=1)
        data.index, data.columns = pd.RangeIndex(len(data)), self.names
        for place, (column, dtype) in enumerate(zip(self.columns, data.dtypes, strict=True)):
            if dtype != _TYPES[column.kind]:
                data.isetitem(place, data[column.name].astype(_TYPES[column.kind]).array)
        if self.shape and isinstance(frame, gpd.GeoDataFrame):
            return gpd.GeoDataFrame(data, geometry=frame.geometry.array, copy=False)
        return data
