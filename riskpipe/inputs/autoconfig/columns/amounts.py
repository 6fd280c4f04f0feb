"""Lengths, voltages, customers and energy, each with its unit."""

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Geod

from riskpipe.arrays import Floats
from riskpipe.inputs.autoconfig.columns.times import minutes_off
from riskpipe.inputs.autoconfig.contents import Contents, sampled, share
from riskpipe.inputs.autoconfig.names import OWN, PART, WHOLE, concepts_of
from riskpipe.inputs.autoconfig.sighting import Sighting
from riskpipe.inputs.geometry.crs import parse_crs
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.voltages import parse_voltages

_METRES_IN = {"m": 1.0, "km": 1000.0, "feet": 0.3048, "miles": 1609.344}
LOW_VOLTAGE_KV = 0.4
_NOMINAL_KV = np.array(
    [
        *(0.11, 0.12, 0.127, 0.208, 0.22, 0.23, 0.24, 0.277, 0.38, 0.4, 0.415, 0.44, 0.48, 0.6, 0.69, 1),
        *(2.4, 3, 3.3, 4.16, 4.8, 5.5, 6, 6.6, 7.2, 10, 10.5, 11, 11.4, 12, 12.47, 13.2, 13.8, 15, 20, 21),
        *(22, 23, 24, 25, 27.6, 30, 33, 34.5, 36, 45, 50, 60, 63, 66, 69, 88, 90, 110, 115, 132, 138, 150),
    ]
)


def is_length(column: Contents) -> bool:
    metres = column.read_numbers(unit="m")
    return column.are_most(metres) and share(metres[column.known] > 0) > 0.5


def find_length(one: Sighting) -> None:
    """Where there are lines, they show the column and its unit. Else the name does, or the sizes."""
    drawn_m = _drawn_metres(one)

    def measured_unit(column: Contents) -> str | None:
        stated = column.read_numbers(unit="m")
        if drawn_m is None or not (both := (drawn_m > 0) & (stated > 0)).any():
            return None
        ratio = drawn_m[both] / stated[both]
        return next(
            (u for u, size in _METRES_IN.items() if share(np.abs(ratio / size - 1) < 0.2) > 0.6), None
        )

    if one.dimension == 1:
        column = one.choose(
            "length_m",
            lambda c: is_length(c) and (one.fit(c, "length_m") == OWN or not c.says("shape")),
            lambda c: 2 * bool(measured_unit(c)),
        )
    else:
        skewed = [c for c in one.free("length_m") if not c.concepts and is_length(c) and _is_skewed(c)]
        column = one.choose(
            "length_m",
            is_length,
            lambda c: c.filled - 1 + 2 * (skewed == [c]) + (c in skewed) / 4 if c.has_decimals else 0,
            "" if any(one.fit(c, "length_m") and is_length(c) for c in one.free("length_m")) else _BY_SIZES,
        )
        one.doubt("length_m", (c for c in one.free("length_m") if is_length(c) and not c.is_years))
    if not column or one.fit(column, "length_m") == OWN:
        return
    unit, why = measured_unit(column), "as the lines show"
    if not unit:
        unit, why = next((unit for unit in _METRES_IN if column.says(unit)), None), "as its name says"
    if not unit and drawn_m is not None:
        del one.columns["length_m"]  # it is not the lines' length in any unit
        one.doubt("length_m", [column])
    elif not unit and np.nanmedian(column.numbers) < 2 and column.has_decimals:
        one.write("factors.length_m", 1000.0, f"GUESS: {column.header} is in km, as most values are under 2")
    elif not unit:
        one.reasons["length_m"] = ", ".join(filter(None, [one.reasons["length_m"], "in metres?"]))
    elif unit != "m":
        one.write("factors.length_m", _METRES_IN[unit], f"GUESS: {column.header} is in {unit}, {why}")


_BY_SIZES = "the only decimals that vary as lengths do"


def _is_skewed(column: Contents) -> bool:
    low, high = np.nanquantile(column.numbers, [0.1, 0.9])
    return column.has_decimals and column.uniqueness > 0.2 and high > 4 * low


def _drawn_metres(one: Sighting) -> Floats | None:
    if one.dimension != 1 or one.shapes is None or one.drawn is None:
        return None
    lines, crs = one.shapes[sampled(one.rows)], parse_crs(one.crs) if one.crs else None
    if crs is None:
        return shapely.length(lines) if np.median(shapely.length(one.drawn[:1000])) > 0.02 else None
    if crs.is_projected and "mercator" not in crs.name.casefold():
        return shapely.length(lines) * crs.axis_info[0].unit_conversion_factor
    in_degrees = gpd.GeoSeries(lines, crs=crs).to_crs(4326).to_numpy()
    points, line = shapely.get_coordinates(in_degrees, return_index=True)
    steps = Geod(ellps="WGS84").inv(*points[:-1].T, *points[1:].T)[2]
    return np.bincount(line[1:], np.where(line[1:] == line[:-1], steps, 0), len(lines)).astype(float)


def _is_count(column: Contents) -> bool:
    counts = column.read_numbers(whole=True)
    is_whole = not column.has_decimals or column.matching(r"^\d{1,3}(?:[.,]\d{3})*$") > 0.9
    return (
        column.are_most(counts) and is_whole and bool(np.nanmin(counts) >= -1 and np.nanmedian(counts) < 1e6)
    )


def find_customers(one: Sighting) -> None:
    """In a log, the number that an area serves is large and seldom changes, unlike the number cut off."""

    def is_served(column: Contents) -> bool:
        return one.rows > 50 and column.uniqueness < 0.1 and bool(np.nanquantile(column.numbers, 0.1) > 1000)

    def is_serial(column: Contents) -> bool:
        return column.is_key and (one.rows > 50 or bool(np.nanmin(column.numbers) > 10_000))

    one.choose(
        "customers",
        lambda c: (
            one.fit(c, "customers") == OWN
            or (_is_count(c) and not (c.is_numeric and (is_served(c) or is_serial(c))))
        ),
    )


def find_customer_minutes(one: Sighting) -> None:
    customers, minutes = one.columns.get("customers"), minutes_off(one)

    def is_product(column: Contents) -> bool:
        if customers is None or minutes is None:
            return False
        both = (customers.numbers > 1) & (minutes > 1)
        return share(np.abs(column.numbers[both] / (customers.numbers * minutes)[both] - 1) < 0.05) > 0.6

    column = one.choose(
        "customer_minutes", lambda c: c.is_numeric, lambda c: 2 * is_product(c), "it is customers × duration"
    )
    if not column or is_product(column):
        return
    if column.says("hours"):
        one.write("factors.customer_minutes", 60.0, f"GUESS: {column.header} is in hours, as its name says")
    elif customers and share(column.numbers < customers.numbers) > 0.5:
        del one.columns["customer_minutes"]  # such as minutes for each customer served
        one.doubt("customer_minutes", [column])


def find_energy(one: Sighting) -> None:
    column = one.choose("annual_kwh", lambda c: c.are_most(c.read_numbers(unit="kWh")))
    if column and column.says("mwh"):
        one.write("factors.annual_kwh", 1000.0, f"GUESS: {column.header} is in MWh, as its name says")


def _read_kv(text: str) -> float:
    return 0 if text.isdigit() else float(parse_voltages(tidy.arrow([text])).kv[0])


def written_kv(text: str) -> float | None:
    """The voltage in a value or title such as `11kV`, `230/400 V` or `LV`."""
    if (kv := _read_kv(text)) > 0:
        return kv
    return LOW_VOLTAGE_KV if concepts_of(text) & {"low", "medium"} == {"low"} else None


def find_voltage(one: Sighting) -> None:
    """Numbers must be nominal voltages, since many exports hold a code for the level."""

    def unit_kv(column: Contents) -> float | None:
        given = column.numbers[(column.numbers > 0) & (column.numbers < 1e7)]
        if not column.is_numeric or not len(given):
            return None
        is_code = column.says("level") and not column.has_decimals and given.max() < 10
        for unit in () if is_code else (1.0,) if column.says("kv") else (0.001, 1.0):
            if share((np.abs(given[:, None] * unit / _NOMINAL_KV - 1) < 0.011).any(axis=1)) > 0.9:
                return unit
        return 1.0 if column.says("kv") and given.max() < 1000 else None

    def is_written(column: Contents) -> bool:
        return column.is_class and column.matching(r"(?i)^[\d.,/ ]+k?v$") > 0.9

    def has_levels(column: Contents) -> bool:
        return column.is_class and not column.is_numeric and any(map(written_kv, column.classes))

    column = one.choose(
        "voltage_kv",
        lambda c: bool(unit_kv(c)) or (one.fit(c, "voltage_kv") >= PART and has_levels(c)) or is_written(c),
        lambda c: 2 * is_written(c),
        "its values are voltages",
    )
    if column is None:
        one.doubt("voltage_kv", (c for c in one.free("voltage_kv") if one.fit(c, "voltage_kv") >= WHOLE))
    elif unit_kv(column) == 0.001:
        one.write("factors.voltage_kv", 0.001, f"GUESS: {column.header} is in volts")
    elif not column.is_numeric:
        for code, count in column.classes.items():
            kv = written_kv(code)
            remark = "GUESS" if kv else f"TODO: its voltage in kV ({count:,} rows)"
            if not _read_kv(code) > 0:
                one.write(("values", "voltage_kv", code), kv or "", remark)


def voltage_levels(one: Sighting) -> set[str]:
    """Which of `low` and `medium` voltage a table is known to hold. A higher one counts as medium."""
    column, factor = one.columns.get("voltage_kv"), one.setting("factors", "voltage_kv")
    kv = [written_kv(one.title) or 0]
    if column:
        kv += list(parse_voltages(column.text, factor if isinstance(factor, float) else None).kv)
    named = {
        level for text in [one.title, *(column.classes if column else ())] for level in concepts_of(text)
    }
    return {"low" if value <= 1 else "medium" for value in kv if value > 0} | (named & {"low", "medium"})
