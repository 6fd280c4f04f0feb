"""The linking stage: from each outage to the cable that failed (after Verweij, van Houwelingen and Prein)."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import LinkingSettings
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, geometry_of, take
from riskpipe.inputs import CableInputs
from riskpipe.network.cables.predecessors import as_of_the_day
from riskpipe.network.linking.callers import find_callers
from riskpipe.network.linking.causes import is_ageing
from riskpipe.network.linking.decisions import LinkDecisions, report_links
from riskpipe.network.linking.outage_context import OutageContext, Supply, years
from riskpipe.network.linking.points import with_points
from riskpipe.network.linking.recorded import NamedAssets, Service, days, named_assets
from riskpipe.network.linking.repairs import link_by_repairs
from riskpipe.network.results import Links, Network
from riskpipe.network.topology.lines import coordinates


def link_outages(
    inputs: CableInputs, network: Network, linking: LinkingSettings, ageing_causes: list[str] | None
) -> Links:
    """Link every outage, of any cause, by the first tier that can: recorded, trace, spatial or nearest."""
    if inputs.outages is None or inputs.period is None:
        raise InputError("There is no outage log to link. Add [inputs.outages] to the configuration.")
    outages, period, findings = inputs.outages, inputs.period, Findings()
    started, set_aside = outages["started"], outages["set_aside"].notna().to_numpy()
    in_period, after = period.contains(started), period.is_after(started)
    ageing = is_ageing(outages["cause"], in_period & ~set_aside, ageing_causes, findings)

    decisions = LinkDecisions(len(outages))
    decisions.leave(started.isna().to_numpy(), "no readable date")
    named = _link_recorded(inputs, network, linking, ~after, decisions)
    decisions.leave(set_aside, "set aside, so not placed")

    context = _scene(inputs, network, linking, named, decisions)
    piece, replaced = link_by_repairs(
        context, ~set_aside, after, inputs.segments, network, linking, decisions
    )
    _leave_the_rest(outages, context, replaced, decisions)

    cables, callers = network.cables, context.callers
    callers_branch = best_of(len(outages), callers.outage, callers.branch, -callers.share)
    whose = np.where(decisions.cable >= 0, decisions.cable, at(context.supply.cable, callers_branch))
    linked = outages.assign(
        **decisions.columns(),
        cable_id=take(cables["cable_id"], decisions.cable),
        network_id=take(cables["network_id"], whose),
        piece_id=take(inputs.segments["segment_id"], piece),
        is_ageing=ageing,
        in_period=in_period,
        counted=in_period & ~set_aside,
        is_failure=in_period & ~set_aside & ageing,
        cable_set=-1,
    )
    linked["link_note"] = linked["link_note"] + _remarks(outages, context, decisions.cable >= 0)
    scale = report_links(linked, findings)
    drawn = with_points(linked, piece, whose, inputs.segments, cables, inputs.connections)
    return Links(drawn, scale, findings.table())


def _link_recorded(
    inputs: CableInputs, network: Network, settings: LinkingSettings, known: Bools, decisions: LinkDecisions
) -> NamedAssets:
    """Decide every outage that names an asset, so that no later tier can blame a neighbour."""
    outages, segments = inputs.outages, inputs.segments
    assert outages is not None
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


def _scene(
    inputs: CableInputs,
    network: Network,
    settings: LinkingSettings,
    named: NamedAssets,
    decisions: LinkDecisions,
) -> OutageContext:
    outages = inputs.outages
    assert outages is not None
    branch: Ints = np.arange(0) if network.connections is None else network.connections["branch"].to_numpy()
    callers = find_callers(outages, decisions.open, inputs.connections, branch, settings.spatial_max_m / 2)
    xy = coordinates(geometry_of(outages))
    own_point = decisions.open & np.isfinite(xy[:, 0])
    return OutageContext(
        day=days(outages["started"]),
        year=years(outages["started"]),
        xy=np.where(own_point[:, None], xy, callers.xy),
        own_point=own_point,
        recorded=decisions.cable.copy(),
        named_segment=named.segment,
        callers=callers,
        supply=Supply(network),
    )


def _leave_the_rest(
    outages: pd.DataFrame, context: OutageContext, replaced: Bools, decisions: LinkDecisions
) -> None:
    callers = context.callers
    several = np.bincount(callers.outage, minlength=len(outages)) > 1
    has_address = outages[["connection_id", "postcode"]].notna().any(axis=1).to_numpy()
    decisions.leave_as_gone(replaced, "the caller's cable was laid after the outage, and no other is near")
    for rows, reason in (
        (context.own_point, "no repair piece, and no cable in service within linking.nearest_max_m"),
        (several & callers.by_postcode, "no repair piece, and the postcode covers several cables"),
        (several, "no repair piece, and the address is on several cables"),
        (callers.found, "the caller has no cable that was in service"),
        (callers.too_wide, "the address is not among the connections, and its postcode is too wide"),
        (has_address, "the address or connection is not among the connections"),
        (decisions.open, "no asset, connection, postcode or point"),
    ):
        decisions.leave(rows, reason)


def _remarks(outages: pd.DataFrame, context: OutageContext, linked: Bools) -> pd.Series:
    """Return what to add to each note about how the caller was found, or why the outage was set aside."""
    callers = context.callers
    several = np.bincount(callers.outage, minlength=len(outages)) > 1
    remarks = ["", "; placed by postcode alone", "; the address is on several cables"]
    chosen = np.select([linked & callers.by_postcode, linked & several], [1, 2], 0)
    reason = (" (" + outages["set_aside"] + ")").fillna("")
    return take(pd.Series(remarks, dtype=reason.dtype), chosen) + reason
