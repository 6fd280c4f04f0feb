"""Indicators by network and by year."""

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.features.major_events import major_event_days
from riskpipe.features.quality import QUALITY_CLASSES, quality_classes, quality_indicator
from riskpipe.features.reliability import interruptions, stages_of, totals, with_indices
from riskpipe.features.surroundings.edges import multi_lines
from riskpipe.features.surroundings.weighted import ratio
from riskpipe.findings import Findings
from riskpipe.indexing import at, find, places, sums
from riskpipe.inputs import CableInputs
from riskpipe.network.linking.outage_context import flag
from riskpipe.network.linking.places.cable_sets import network_ids, of_networks
from riskpipe.network.results import Links, Network
from riskpipe.period import Period, decimal_year
from riskpipe.schema.base import TEXT


def indicator_tables(
    inputs: CableInputs,
    network: Network,
    links: Links,
    failures: Ints,
    rated: Bools,
    period: Period,
    findings: Findings,
) -> dict[str, pd.DataFrame]:
    """Return `networks` (without its risk), `network_years`, `system_years` and `major_event_days`.

    `failures` are each cable's own. A network is listed if it has a cable in service.
    """
    cables = network.cables
    ids = cables.loc[cables["in_service"], "network_id"].dropna().drop_duplicates().astype(TEXT)
    ids = ids.sort_values().reset_index(drop=True)
    member = find(cables["network_id"], ids)
    networks = _quality(
        cables, member, len(ids), failures + _coarse_failures(cables, links), rated, links, period
    )
    served, all_served = _customers_served(network, member, ids, findings)

    outages = links.outages.assign(coarse_date=flag(links.outages, "coarse_date"))
    outages = outages[outages["counted"].to_numpy(bool)]
    stages, struck = _stages(inputs, network, outages, ids, findings)
    _report_impossible(stages, outages, all_served, findings)
    events = interruptions(stages, outages, cables["customers"].to_numpy(float, na_value=np.nan), findings)
    years = np.arange(period.start.year, period.end.year + 1)
    year, days = events["year"].to_numpy() - years[0], _days_observed(years, period)

    major, limits = major_event_days(events, range(years[0], years[-1] + 1))
    events["is_ordinary"] = np.where(np.isnan(limits[year]), np.nan, ~events["day"].isin(major["day"]))
    per_customer = 1 / all_served if all_served > 0 else np.nan
    major_count = np.bincount(major["day"].dt.year.to_numpy(np.int64) - years[0], minlength=len(years))
    system_years = with_indices(totals(events, year, len(years)), np.full(len(years), all_served)).assign(
        year=years, days_observed=days, major_event_days=np.where(np.isnan(limits), np.nan, major_count)
    )

    # An incident counts once in each network that it struck.
    events["outages"] = ~pd.DataFrame({"outage": stages["outage"], "network": struck}).duplicated() * 1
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
        "system_years": system_years,
        "major_event_days": major.assign(
            saidi_min=major["customer_minutes"] * per_customer,
            threshold_saidi_min=major["threshold"] * per_customer,
        ),
    }


def _stages(
    inputs: CableInputs, network: Network, outages: pd.DataFrame, ids: pd.Series, findings: Findings
) -> tuple[pd.DataFrame, Ints]:
    """Return the outages' stages and the network of each: its outage's, unless the stages name several."""
    stages = stages_of(outages, inputs.restoration_stages)
    outage = stages["outage"].to_numpy()
    struck = find(outages["network_id"], ids)[outage]
    names = stages["name"].where(stages.groupby("outage")["name"].transform("nunique") > 1)
    if names.notna().any():
        sets = of_networks(names, network)
        struck = np.where(sets.of_outage >= 0, find(network_ids(sets, network.cables), ids), struck)
        is_found = sums(outage, sets.of_outage >= 0, len(outages)) > 0
        beyond = names.notna().to_numpy() & (sets.of_outage < 0) & is_found[outage]
        if beyond.any():
            problem = "some restoration stages are in networks that the register lacks"
            findings.add("outages", problem, "left out of the indicators", value=f"{beyond.sum():,} stages")
        stages, struck = stages[~beyond].reset_index(drop=True), struck[~beyond]
    if outside := stages["outage"][struck < 0].nunique():
        findings.add(
            "outages",
            "outages belong to no network",
            "they count in `system_years`, but in no network's SAIFI, SAIDI or CAIDI",
            value=f"{outside:,} of {len(outages):,} outages",
            severity="note",
        )
    return stages, struck


def _coarse_failures(cables: pd.DataFrame, links: Links) -> Floats:
    """Spread the failures that have only a set of cables over that set, by length."""
    sets = links.outages.loc[links.outages["is_failure"] & (links.outages["cable_set"] >= 0), "cable_set"]
    owner, cable = (links.cable_sets[name].to_numpy() for name in ("cable_set", "cable"))
    length_m, count = cables["length_m"].to_numpy()[cable], owner.max(initial=-1) + 1
    share = length_m / sums(owner, length_m, count)[owner]
    return sums(cable, share * np.bincount(sets, minlength=count)[owner], len(cables))


def _quality(
    cables: pd.DataFrame,
    member: Ints,
    count: int,
    failures: Floats,
    rated: Bools,
    links: Links,
    period: Period,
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

    years, km_age = np.maximum(leaving - entry, 0), km * in_service * (period.end_year - installed)
    length_km, exposure = total(km * in_service), total(km * years)
    mean_age = ratio(total(km_age), length_km)
    scale: Floats | float = links.unplaced_scale
    if links.region_scale is not None:
        scale = links.region_scale[links.unplaced_region]
    rate = ratio(total(failures * scale), exposure)
    rated_km = total(km * in_service * rated)
    rated_age = ratio(total(km_age * rated), rated_km)
    indicator = quality_indicator(
        ratio(total(failures * scale * rated), total(km * years * rated)), rated_age
    )
    classes = quality_classes(indicator, rated_age, rated_km)
    return pd.DataFrame(
        {
            "cables": total(in_service).astype(np.int64),
            "length_km": length_km,
            "mean_age_years": mean_age,
            "years_observed": period.end_year - first_entry[1:],
            "failures_observed": total(failures).round().astype(np.int64),
            "exposure_km_years": exposure,
            "failure_rate": rate,
            "quality_indicator": indicator,
            "quality_class": pd.array(QUALITY_CLASSES, dtype=TEXT).take(classes, allow_fill=True),
        }
    )


def _customers_served(
    network: Network, member: Ints, ids: pd.Series, findings: Findings
) -> tuple[Floats, float]:
    """Return the customers of each network and of the whole grid; NaN where they are not known.

    A register says how many customers each cable darkens, which does not add up to those served. Without
    connections, a feeder is taken to serve as many as its most important cable. A network serves all who
    are behind it, so the customers of a lower level count for the higher one too.
    """
    cables, count = network.cables, len(ids)
    if network.connections is not None and (network.connections["cable"] >= 0).any():
        areas = network.areas[network.areas["kind"] == "network"]
        served = at(areas["customers"], find(ids, areas["name"]), 0)
        return served, float(network.connections["customers"].sum())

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
    is_top = sums(member[listed], cables["fed_by"].to_numpy()[listed] >= 0, count) == 0
    return served.round(), float(served.round()[is_top].sum()) if count else np.nan


def _days_observed(years: Ints, period: Period) -> Ints:
    first_days = (np.append(years, years[-1] + 1) - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    limits = np.datetime64(period.start), np.datetime64(period.end) + np.timedelta64(1, "D")
    return np.diff(np.clip(first_days, *limits)).astype(np.int64)


def _report_impossible(
    stages: pd.DataFrame, outages: pd.DataFrame, served: float, findings: Findings
) -> None:
    customers = stages["customers"].to_numpy(float, na_value=np.nan)
    if (too_many := customers > served).any():
        findings.add(
            "outages",
            "an outage hit more customers than are served",
            "SAIFI, SAIDI and the impact may be far out. If connections stand for many, map `customers`",
            **places(outages, "outage_id", stages["outage"].to_numpy()[too_many]),
            column="customers",
            value=[f"{hit:,.0f} of {served:,.0f}" for hit in customers[too_many]],
        )
