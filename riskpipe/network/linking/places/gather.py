"""Everything that the log says of each outage's place, brought together."""

from dataclasses import replace

import numpy as np
import shapely

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import LinkingSettings
from riskpipe.findings import Findings
from riskpipe.indexing import at, geometry_of, sums
from riskpipe.inputs import CableInputs
from riskpipe.network.linking.decisions import LinkDecisions
from riskpipe.network.linking.nearest import cables_near
from riskpipe.network.linking.outage_context import OutageContext, Supply, flag, years
from riskpipe.network.linking.places import cable_sets, outside
from riskpipe.network.linking.places.cable_sets import CableSets
from riskpipe.network.linking.places.callers import Callers, find_callers
from riskpipe.network.linking.places.levels import Levels
from riskpipe.network.linking.recorded import days
from riskpipe.network.results import Network
from riskpipe.network.topology.lines import coordinates

_CENTRE_OUTAGES, _FEW_APART = 5, 5


def gather_context(
    inputs: CableInputs,
    network: Network,
    settings: LinkingSettings,
    named_segment: Ints,
    without_predecessor: Bools,
    decisions: LinkDecisions,
    findings: Findings,
) -> OutageContext:
    """Place the open outages as well as the log allows, and leave out those that are outside the register."""
    outages, period, cables = inputs.outages, inputs.period, network.cables
    assert outages is not None and period is not None
    known, length_m = ~period.is_after(outages["started"]), cables["length_m"].to_numpy()
    levels, supply = Levels(network), Supply(network)
    voltage_kv = outages["voltage_kv"].to_numpy(float)
    level, other_level = levels.logged(voltage_kv, known & outages["set_aside"].isna().to_numpy(), findings)
    decisions.leave_as_outside(other_level, "it has no cable of this voltage")

    branch: Ints = np.arange(0) if network.connections is None else network.connections["branch"].to_numpy()
    callers = find_callers(outages, decisions.open, inputs.connections, branch, settings.spatial_max_m / 2)
    named = cable_sets.of_networks(outages["network_id"], network)
    elsewhere = outside.unknown_names(outages["network_id"], named.of_outage >= 0, known, findings)
    named_network = cable_sets.network_ids(named, cables)
    named = named.only(decisions.open)
    is_vague = callers.by_postcode | (np.bincount(callers.outage, minlength=len(outages)) != 1)
    postcodes = outages["postcode"].where(decisions.open & is_vague)
    postal = cable_sets.of_postcodes(postcodes, inputs.connections, network)

    xy = np.where(decisions.open[:, None], coordinates(geometry_of(outages)), np.nan)
    xy[_is_centre(xy, named.of_outage) | _is_centre(xy, postal.of_outage)] = np.nan
    reach_m = max(outside.reach_m(settings.nearest_max_m), settings.spatial_max_m)
    lines = shapely.STRtree(geometry_of(cables))
    nearest, distance_m = outside.nearest_cables(xy, lines, reach_m)
    uncalled = np.where(callers.found[:, None], np.nan, xy)
    far = outside.far_from_cables(uncalled, distance_m, known, cables, settings.nearest_max_m)
    far |= flag(outages, "far_away") & ~callers.found
    decisions.leave_as_outside(far, "its point is far from every cable")
    own_point = decisions.open & np.isfinite(xy[:, 0])
    xy = np.where(own_point[:, None], xy, callers.xy)

    if (named.of_outage >= 0).any():
        near, cable, _ = cables_near(xy, own_point & (named.of_outage >= 0), lines, settings.nearest_max_m)
        near, cable = np.append(near, callers.outage), np.append(cable, supply.cable[callers.branch])
        of_its_level = named.commonest(levels.of_cable, length_m)[near] == levels.of_cable[cable]
        _question_names(named, near[of_its_level & known[near]], cable[of_its_level & known[near]], findings)

    sets = named.or_smaller(postal, length_m)
    if levels.count > 1:
        near, cable, _ = cables_near(xy, own_point & (level < 0), lines, settings.nearest_max_m)
        at_hand = np.append(near, callers.outage), np.append(cable, supply.cable[callers.branch])
        customers = outages["customers"].to_numpy(float, na_value=np.nan)
        level = np.where(level < 0, levels.by_customers(customers, *at_hand, sets), level)
        # A point beside a cable of another level still tells which feeder it was.
        is_beside = (
            (sets.of_outage < 0) & (distance_m <= settings.nearest_max_m) & ~levels.fits(level, nearest)
        )
        beside = CableSets.of(np.where(is_beside, nearest, -1), nearest[is_beside], nearest[is_beside])
        named, sets = (levels.sets_at(level, some) for some in (named, sets.or_smaller(beside, length_m)))
        callers = levels.callers_at(level, callers)

    return OutageContext(
        day=days(outages["started"]),
        year=years(outages["started"]),
        xy=xy,
        own_point=own_point,
        recorded=decisions.cable.copy(),
        named_segment=named_segment,
        callers=_within(named, callers, supply.cable),
        supply=supply,
        lines=lines,
        level=level,
        level_of_cable=levels.of_cable,
        named=named,
        named_network=named_network,
        sets=sets.only(decisions.open),
        nearest=nearest,
        in_unknown_network=elsewhere,
        without_predecessor=without_predecessor,
        period=period,
    )


def _question_names(named: CableSets, outage: Ints, cable: Ints, findings: Findings) -> None:
    """Warn if the networks that outages name often hold none of the cables at their points or callers."""
    has_name = named.of_outage[outage] >= 0
    outage, cable = outage[has_name], cable[has_name]
    both = len(np.unique(outage))
    apart = both - len(np.unique(outage[named.holds(outage, cable)]))
    if apart >= max(_FEW_APART, both / 4):
        findings.add(
            "outages",
            "many outages name a network that is not at their point or caller",
            'the name prevails over a point. If the column means something else, set network_id = "" under '
            "`columns` in [inputs.outages]",
            column="network_id",
            value=f"{apart:,} of {both:,} outages that have both",
        )


def _is_centre(xy: Floats, place: Ints) -> Bools:
    """Which points only stand for their network or postcode: all of its outages, five or more, share one."""
    rows = np.flatnonzero((place >= 0) & ~np.isnan(xy).any(axis=1))
    own, point = place[rows], xy[rows, 0] + 1j * xy[rows, 1]
    one = np.zeros(own.max(initial=0) + 1, complex)
    one[own] = point
    is_centre = np.zeros(len(place), bool)
    is_centre[rows] = ((np.bincount(own) >= _CENTRE_OUTAGES) & (np.bincount(own, point != one[own]) == 0))[
        own
    ]
    return is_centre


def _within(named: CableSets, callers: Callers, cable_of: Ints) -> Callers:
    """Of the branches that a caller may be on, keep those in the named network, if there are any."""
    count = len(named.of_outage)
    inside = named.holds(callers.outage, cable_of[callers.branch])
    share = sums(callers.outage, callers.share * inside, count)
    kept = inside | (share == 0)[callers.outage]
    shares = callers.share / at(np.where(share > 0, share, 1), callers.outage)
    return replace(callers, outage=callers.outage[kept], branch=callers.branch[kept], share=shares[kept])
