"""The linking stage: from each outage to the cable that failed (after Verweij, van Houwelingen and Prein)."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats
from riskpipe.config.labels import labelled, labels_of
from riskpipe.config.network import LinkingSettings
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, first_given, sums, take
from riskpipe.inputs import CableInputs
from riskpipe.network.cables.predecessors import as_of_the_day
from riskpipe.network.linking.causes import is_ageing
from riskpipe.network.linking.decisions import LinkDecisions
from riskpipe.network.linking.outage_context import OutageContext, years
from riskpipe.network.linking.overwritten import named_in_year_of_renewal, without_predecessor
from riskpipe.network.linking.places.cable_sets import CableSets, network_ids, of_regions
from riskpipe.network.linking.places.gather import gather_context
from riskpipe.network.linking.places.outside import unknown_names
from riskpipe.network.linking.points import with_points
from riskpipe.network.linking.recorded import NamedAssets, Service, days, named_assets
from riskpipe.network.linking.repairs import link_by_repairs
from riskpipe.network.linking.repeat_trips import join_trips
from riskpipe.network.linking.report import report_links
from riskpipe.network.linking.unplaced import regions_of, unplaced_scales
from riskpipe.network.results import Links, Network

_MOST_SCALED = 0.75
"""The largest share of a region's outages that the rest are scaled up for."""


def link_outages(
    inputs: CableInputs, network: Network, linking: LinkingSettings, ageing_causes: list[str] | None
) -> Links:
    """Link each outage by the first tier that can: recorded, trace, spatial, nearest or coarse.

    >>> from riskpipe.config.loading import load_config
    >>> from riskpipe.inputs import read_cable_inputs
    >>> from riskpipe.network import build_network
    >>> config = load_config("town/riskpipe.toml")
    >>> inputs = read_cable_inputs(config.inputs, config.observation)
    >>> network = build_network(inputs, config.network, config.linking)
    >>> links = link_outages(inputs, network, config.linking, ["ageing"])
    >>> links.outages["link_method"].mode()[0]
    'trace'
    """
    if inputs.outages is None or inputs.period is None:
        raise InputError("There is no outage log to link. Add [inputs.outages] to the configuration.")
    outages, period, cables, findings = inputs.outages, inputs.period, network.cables, Findings()
    started, set_aside = outages["started"], outages["set_aside"].notna().to_numpy()
    in_period, after = period.contains(started), period.is_after(started)
    ageing_causes = ageing_causes and labelled(ageing_causes, labels_of(inputs.findings, ["cause"]))
    ageing = is_ageing(outages["cause"], in_period & ~set_aside, ageing_causes, findings)

    decisions = LinkDecisions(len(outages))
    decisions.leave(started.isna().to_numpy(), "no readable date")
    young = without_predecessor(cables, period)
    named = _link_recorded(inputs, network, linking, ~after, young, decisions)
    decisions.leave(set_aside, "set aside, so not placed")

    context = gather_context(inputs, network, linking, named.segment, young, decisions, findings)
    piece, replaced = link_by_repairs(
        context, ~set_aside, after, inputs.segments, network, linking, decisions
    )
    sets = _link_to_sets(outages, context, replaced, ~after, cables, decisions, findings)
    _leave_the_rest(outages, context, decisions)

    counted = in_period & ~set_aside & ~decisions.outside
    trips = counted & ageing
    repeat_of = join_trips(outages, trips, context, cables, inputs.same_defect_days, decisions, findings)
    sets = sets.only(decisions.coarse)
    callers = context.callers
    callers_branch = best_of(len(outages), callers.outage, callers.branch, -callers.share)
    whose = np.where(decisions.cable >= 0, decisions.cable, at(context.supply.cable, callers_branch))
    linked = outages.assign(
        **decisions.columns(),
        cable_set=sets.of_outage,
        cable_id=take(cables["cable_id"], decisions.cable),
        network_id=first_given(
            network_ids(sets, cables), take(cables["network_id"], whose), context.named_network
        ),
        piece_id=take(inputs.segments["segment_id"], piece),
        is_ageing=ageing,
        in_period=in_period,
        counted=counted,
        is_failure=trips & (repeat_of < 0),
        repeat_of=take(outages["outage_id"], repeat_of),
    )
    linked["link_note"] = linked["link_note"] + _remarks(outages, context, sets, decisions.cable >= 0)

    of_cable, of_outage = regions_of(inputs, cables, network.connections, context, sets, whose, decisions)
    rows, placed = trips & ~decisions.gone, (decisions.cable >= 0) | decisions.coarse
    year, years_observed = context.year - period.start.year, period.end.year - period.start.year + 1
    by_region, by_year = unplaced_scales(
        of_outage[rows], year[rows], placed[rows], of_cable.max() + 1, years_observed
    )
    scale = float(rows.sum() / placed[rows].sum()) if placed[rows].any() else 1.0
    report_links(linked, scale, findings)
    return Links(
        with_points(linked, piece, whose, inputs.segments, cables, inputs.connections),
        scale,
        findings.table(),
        pd.DataFrame({"cable_set": sets.owner, "cable": sets.cable}),
        of_cable,
        by_year,
        period.start.year,
        by_region,
    )


def _link_recorded(
    inputs: CableInputs,
    network: Network,
    settings: LinkingSettings,
    known: Bools,
    young: Bools,
    decisions: LinkDecisions,
) -> NamedAssets:
    """Decide every outage that names an asset, so that no later tier can blame a neighbour."""
    outages, segments = inputs.outages, inputs.segments
    assert outages is not None and inputs.period is not None
    segment_cable = network.segments["cable"].to_numpy(copy=True)
    segment_cable[network.pieces["segment"]] = network.pieces["cable"]
    named = named_assets(outages, segments["segment_id"], segment_cable, network.cables["cable_id"], known)
    day = days(outages["started"])
    named = as_of_the_day(named, outages["asset_id"], day, segments["cable_id"], network)
    segment, cable = named.segment, named.cable
    names = outages["asset_id"].notna().to_numpy()
    of_cables, of_segments = Service(network.cables), Service(segments)

    is_piece = np.isin(segment, network.pieces["segment"])
    # A cable named after one of its segments goes by the cable's dates, and an estimate proves nothing.
    is_cables_name = (
        take(network.cables["cable_id"], cable) == take(segments["segment_id"], segment)
    ).fillna(False)
    own_dates = (segment >= 0) & ~is_cables_name.to_numpy(bool)
    dated = own_dates & ~at(segments["install_estimated"], segment, True)
    years_early = years(take(segments["installed"], segment)) - years(outages["started"])
    too_early = np.where(
        is_piece, years_early > settings.late_booking_years, day < of_segments.first[segment]
    )
    not_yet = np.where(
        cable >= 0, (day < of_cables.first[cable]) | (dated & too_early), day < of_segments.first[segment]
    )

    decisions.leave_as_gone(names & (segment < 0) & (cable < 0), "its id is not in the register")
    decisions.leave_as_gone(names & not_yet, "the asset of this id was laid after the outage")
    decisions.leave(names & (cable < 0), "the asset was laid after the observation period")
    removed = (day > of_cables.last[cable]) | (own_dates & (day > of_segments.last[segment]))
    decisions.leave_as_gone(names & removed, "it was removed before the outage")

    still_open = np.where(decisions.open & outages["set_aside"].isna().to_numpy(), cable, -1)
    renewed = named_in_year_of_renewal(still_open, outages["started"], young, network.cables, inputs.period)
    decisions.leave_as_gone(
        renewed, "the asset of this id was laid in that year, in place of the one that failed"
    )

    certainty: Floats = np.ones(len(segments))
    certainty[network.pieces["segment"]] = network.pieces["certainty"]
    confidence = at(certainty, segment, 1) * np.where(named.ambiguous, 0.5, 1)
    for rows, note in (
        (named.ambiguous, "the log's id is that of a cable and of another cable's segment"),
        (is_piece, "the log names a repair piece of this cable"),
        (names, "the log names the asset"),
    ):
        decisions.link(rows, "recorded", cable, confidence, note)
    return named


def _link_to_sets(
    outages: pd.DataFrame,
    context: OutageContext,
    replaced: Bools,
    known: Bools,
    cables: pd.DataFrame,
    decisions: LinkDecisions,
    findings: Findings,
) -> CableSets:
    """The `coarse` tier. A region is a set only where too few outages are placed in it to scale up."""
    decisions.leave_as_gone(replaced, "the caller's cable was laid after the outage, and no other is near")
    regions, has_set = of_regions(outages["region"], cables), context.sets.of_outage >= 0
    elsewhere = unknown_names(outages["region"], regions.of_outage >= 0, known, findings)
    is_placed = has_set | context.callers.found | (context.nearest >= 0) & ~context.in_unknown_network
    decisions.leave_as_outside(context.in_unknown_network & ~is_placed, "it has no network of this name")
    decisions.leave_as_outside(elsewhere & ~is_placed, "it has no region of this name")

    region, of_cable = regions.of_outage, np.full(len(cables), -1)
    of_cable[regions.cable] = regions.owner
    length_m = cables["length_m"].to_numpy()
    placed_in = np.where(
        decisions.open, context.sets.commonest(of_cable, length_m), at(of_cable, decisions.cable)
    )
    lacking, placed = (
        sums(where[known] + 1, None, regions.count + 1)[1:]
        for where in (np.where(decisions.open & ~has_set, region, -1), placed_in)
    )
    is_thin = lacking > _MOST_SCALED * (lacking + placed)
    sets = context.sets.or_smaller(regions.only(at(is_thin, region, False) & ~has_set), length_m)
    decisions.link_to_set(sets.any_in_service(context.day, Service(cables)), "no repair piece")
    decisions.leave_as_gone(sets.of_outage >= 0, "no cable of its network or postcode was in service")
    return sets


def _leave_the_rest(outages: pd.DataFrame, context: OutageContext, decisions: LinkDecisions) -> None:
    callers = context.callers
    has_address = outages[["connection_id", "postcode"]].notna().any(axis=1).to_numpy()
    for rows, reason in (
        (context.own_point, "no repair piece, and no cable in service within linking.nearest_max_m"),
        (callers.found, "the caller has no cable that was in service"),
        (has_address, "the address or connection is not among the connections"),
        (outages["network_id"].notna().to_numpy(), "its network is not in the register"),
        (decisions.open, "no asset, connection, postcode, network or point"),
    ):
        decisions.leave(rows, reason)


def _remarks(outages: pd.DataFrame, context: OutageContext, sets: CableSets, linked: Bools) -> pd.Series:
    """Return what to add to each note about how the caller was found, or why the outage was set aside."""
    callers = context.callers
    several = np.bincount(callers.outage, minlength=len(outages)) > 1
    remarks = ["", "; placed by postcode alone", "; the address is on several cables"]
    chosen = np.select([linked & callers.by_postcode, linked & several], [1, 2], 0)
    reason = (" (" + outages["set_aside"] + ")").fillna("")
    sizes = "; it is on one of " + pd.Series(np.bincount(sets.owner)).astype(reason.dtype) + " cables"
    named = (" of " + outages["network_id"]).where(context.named.of_outage >= 0).fillna("")
    among = (take(sizes, sets.of_outage) + named).fillna("")
    return take(pd.Series(remarks, dtype=reason.dtype), chosen) + among + reason
