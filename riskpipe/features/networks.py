"""Indicators by network and by year."""

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskpipe.arrays import Floats, Ints
from riskpipe.features.quality import QUALITY_CLASSES, quality_classes, quality_indicator
from riskpipe.features.reliability import interruptions, totals, with_indices
from riskpipe.features.surroundings.edges import multi_lines
from riskpipe.features.surroundings.weighted import ratio
from riskpipe.findings import Findings
from riskpipe.indexing import find, sums
from riskpipe.network.results import Links, Network
from riskpipe.period import Period, decimal_year
from riskpipe.schema.base import TEXT


def indicator_tables(
    network: Network, links: Links, failures: Ints, period: Period, findings: Findings
) -> dict[str, pd.DataFrame]:
    """Return `networks` (without its risk), `network_years` and `system_years`.

    `failures` are each cable's ageing outages. A network is listed if it has a cable in service.
    """
    cables = network.cables
    ids = cables.loc[cables["in_service"], "network_id"].dropna().drop_duplicates().astype(TEXT)
    ids = ids.sort_values().reset_index(drop=True)
    member = find(cables["network_id"], ids)
    networks = _quality(cables, member, len(ids), failures, links.unplaced_scale, period)
    served, all_served = _customers_served(network, member, len(ids), findings)

    outages = links.outages[links.outages["counted"].to_numpy(bool)]
    events = interruptions(outages, cables["customers"].to_numpy(float, na_value=np.nan), findings)
    years = np.arange(period.start.year, period.end.year + 1)
    year = events["year"].to_numpy() - years[0]
    days = _days_observed(years, period)
    system_years = with_indices(totals(events, year, len(years)), np.full(len(years), all_served))

    struck = find(outages["network_id"], ids)
    _report_outside(struck, findings)
    events, year, struck = events[struck >= 0], year[struck >= 0], struck[struck >= 0]
    pairs, pair = np.unique(struck * len(years) + year, return_inverse=True)
    pair_network, pair_year = np.divmod(pairs, len(years))
    network_years = with_indices(totals(events, pair, len(pairs)), served[pair_network]).assign(
        network_id=ids.array.take(pair_network), year=years[pair_year], days_observed=days[pair_year]
    )

    indices = with_indices(totals(events, struck, len(ids)), served, networks["years_observed"].to_numpy())
    networks = pd.concat([ids, networks, indices], axis=1)
    if isinstance(cables, gpd.GeoDataFrame):
        lines = multi_lines(cables.geometry.to_numpy(), np.where(cables["in_service"], member, -1), len(ids))
        networks = gpd.GeoDataFrame(networks, geometry=lines, crs=cables.crs)
    return {
        "networks": networks,
        "network_years": network_years,
        "system_years": system_years.assign(year=years, days_observed=days),
    }


def _quality(
    cables: pd.DataFrame, member: Ints, count: int, failures: Ints, unplaced_scale: float, period: Period
) -> pd.DataFrame:
    def total(values: ArrayLike) -> Floats:
        return sums(member + 1, values, count + 1)[1:]

    installed = decimal_year(cables["installed"])
    entry = np.maximum(installed, period.start_year)
    leaving = np.fmin(decimal_year(cables["removed"]), period.end_year)
    km = cables["length_m"].to_numpy() / 1000
    in_service = cables["in_service"].to_numpy(bool)
    first_entry = np.full(count + 1, period.end_year)
    np.minimum.at(first_entry, member + 1, entry)

    length_km = total(km * in_service)
    mean_age = ratio(total(km * in_service * (period.end_year - installed)), length_km)
    exposure = total(km * np.maximum(leaving - entry, 0))
    rate = ratio(total(failures) * unplaced_scale, exposure)
    indicator = quality_indicator(rate, mean_age)
    classes = quality_classes(indicator, mean_age, length_km)
    return pd.DataFrame(
        {
            "cables": total(in_service).astype(np.int64),
            "length_km": length_km,
            "mean_age_years": mean_age,
            "years_observed": period.end_year - first_entry[1:],
            "failures_observed": total(failures).astype(np.int64),
            "exposure_km_years": exposure,
            "failure_rate": rate,
            "quality_indicator": indicator,
            "quality_class": pd.array(QUALITY_CLASSES, dtype=TEXT).take(classes, allow_fill=True),
        }
    )


def _customers_served(network: Network, member: Ints, count: int, findings: Findings) -> tuple[Floats, float]:
    """Return the customers of each network and of the whole grid; NaN where they are not known.

    A register says how many customers each cable darkens, which does not add up to those served. Without
    connections, a feeder is taken to serve as many as its most important cable.
    """
    cables = network.cables
    if network.connections is not None and (network.connections["cable"] >= 0).any():
        cable = network.connections["cable"].to_numpy("int64")
        served = np.bincount(member[cable[cable >= 0]] + 1, minlength=count + 1)[1:]
        return served.astype(float), len(network.connections)

    listed = cables["in_service"].to_numpy(bool) & (member >= 0)
    feeders = cables.loc[listed, ["feeder_id", "customers"]].assign(member=member[listed])
    most = feeders.groupby(["member", "feeder_id"])["customers"].max()
    is_unknown = most.isna().groupby("member").any()
    served = most.groupby("member").sum().mask(is_unknown).reindex(range(count)).to_numpy(float)
    findings.add(
        "connections",
        "no connections tell how many customers are served",
        "SAIFI and SAIDI are left empty"
        if np.isnan(served).all()
        else "for SAIFI and SAIDI, a feeder serves the most customers that any of its cables has",
        severity="note",
    )
    return served.round(), float(served.round().sum()) if count else np.nan


def _days_observed(years: Ints, period: Period) -> Ints:
    first_days = (np.append(years, years[-1] + 1) - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    limits = np.datetime64(period.start), np.datetime64(period.end) + np.timedelta64(1, "D")
    return np.diff(np.clip(first_days, *limits)).astype(np.int64)


def _report_outside(struck: Ints, findings: Findings) -> None:
    if outside := np.count_nonzero(struck < 0):
        findings.add(
            "outages",
            "outages belong to no network",
            "they count in `system_years`, but in no network's SAIFI, SAIDI or CAIDI",
            value=f"{outside:,} of {len(struck):,} outages",
            severity="note",
        )
