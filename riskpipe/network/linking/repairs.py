"""The `trace`, `spatial` and `nearest` tiers, decided together."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import LinkingSettings
from riskpipe.indexing import at, sums
from riskpipe.network.linking.decisions import LinkDecisions
from riskpipe.network.linking.nearest import find_fallback
from riskpipe.network.linking.outage_context import OutageContext
from riskpipe.network.linking.overwritten import chance_overwritten
from riskpipe.network.linking.pieces import model as piece_model
from riskpipe.network.linking.pieces.candidates import Repairs, find_candidates, repairs_of
from riskpipe.network.results import Network

_SETTLED = 0.95
"""An outage that has a piece with this probability needs no second opinion from the `nearest` tier."""
_LEAST_OVERWRITTEN = 0.3
"""An overwritten cable must be at least this likely, and likelier than any cable in the register."""


def link_by_repairs(
    context: OutageContext,
    real: Bools,
    after: Bools,
    segments: pd.DataFrame,
    network: Network,
    settings: LinkingSettings,
    decisions: LinkDecisions,
) -> tuple[Ints, Bools]:
    """Decide the open outages. Return each one's piece, and whether its caller's cable was laid after it.

    Outages up to the end of the period are matched to the pieces laid by then, and the model is fitted to
    them alone. Those `after` it get the pieces that are left, so they cannot alter an earlier link.
    """
    cables, repairs, count = network.cables, repairs_of(network, segments), len(real)
    placed = (context.caller_kind != piece_model.NO_CALLER) | np.isfinite(context.xy[:, 0])
    active = real & placed & (decisions.open | (context.recorded >= 0))
    free = network.segments["counted"].to_numpy()[repairs.segment]
    pairs = find_candidates(context, active & ~after, repairs, free, cables, settings)

    log_years = np.unique(context.year[active & ~after])
    pieces = int((free & np.isin(repairs.year, log_years)).sum())
    metre_years = max(cables["length_m"].sum() * len(log_years), 1)
    kinds = context.kind[active & ~after]
    model = piece_model.fit_model(pairs, kinds, pieces, metre_years, settings.late_booking_years)

    # With no piece to learn from, the model's own share is only its starting value.
    leaves_piece = np.minimum(model.leaves_piece, pieces / max(len(kinds), 1))[context.kind]
    piece, replaced = np.full(count, -1), np.zeros(count, bool)
    _decide(
        context,
        active & ~after,
        pairs,
        model,
        repairs,
        network,
        settings,
        decisions,
        piece,
        replaced,
        leaves_piece,
    )
    if (active & after).any():
        free = ~np.isin(np.arange(len(free)), piece)
        pairs = find_candidates(context, active & after, repairs, free, cables, settings)
        _decide(context, active & after, pairs, model, repairs, network, settings, decisions, piece, replaced)
    return at(repairs.segment, piece), replaced


def _decide(
    context: OutageContext,
    active: Bools,
    pairs: piece_model.PiecePairs,
    model: piece_model.Model,
    repairs: Repairs,
    network: Network,
    settings: LinkingSettings,
    decisions: LinkDecisions,
    piece: Ints,
    replaced: Bools,
    leaves_piece: Floats | None = None,
) -> None:
    """Decide the `active` outages, and enter them in `piece` and `replaced`.

    With `leaves_piece`, outages of overwritten cables are looked for too.
    """
    count = len(active)
    chosen, chance = model.match(pairs)
    pair = np.full(count, -1)
    pair[pairs.outage[chosen]] = np.flatnonzero(chosen)
    matched, pair_cable = at(pairs.piece, pair), repairs.cable[pairs.piece]
    cable = at(repairs.cable, matched)
    no_piece = np.maximum(1 - sums(pairs.outage, chance, count), 0)
    wanted = active & decisions.open & ((pair < 0) | (no_piece > 1 - _SETTLED))
    fallback = find_fallback(context, wanted, network.cables, model.place_share, settings.nearest_max_m)
    replaced |= fallback.predecessor_gone

    overwritten = np.zeros(count)
    if leaves_piece is not None:
        overwritten = chance_overwritten(
            context,
            active & decisions.open,
            no_piece,
            leaves_piece,
            model.place_share,
            network.cables,
            settings.nearest_max_m,
        )

    # A cable's probability is that of all its pieces, and of a fault on it that left none.
    chance = chance * network.pieces["certainty"].to_numpy()[pairs.piece]
    unseen = no_piece * model.in_reach[context.kind] * fallback.chance
    by_piece, by_fallback = (
        (
            sums(pairs.outage, chance * (pair_cable == choice[pairs.outage]), count)
            + unseen * (fallback.cable == choice)
        )
        * (1 - overwritten)
        for choice in (cable, fallback.cable)
    )
    rival = np.where(context.is_coarse, 0.5, np.maximum(by_piece, by_fallback))
    is_gone = (overwritten > np.maximum(rival, _LEAST_OVERWRITTEN)) | (fallback.overwritten & (pair < 0))
    decisions.leave_as_gone(
        is_gone, "the cable there was laid after the outage, in place of the one that failed"
    )

    traced = at(pairs.on_feeder, pair, False)
    # A stray piece nearby does not outweigh a likelier cable right at the outage.
    stray = ~traced & (no_piece > 0.5) & (by_fallback > by_piece)
    has_piece = (pair >= 0) & ~stray & ~is_gone & ~(context.is_coarse & (no_piece > 0.5))
    traced &= has_piece
    piece[has_piece] = matched[has_piece]

    late = at(repairs.year, matched) > context.year
    on_path = at(pairs.density[:, piece_model.PATH], pair, 0) > 0
    for rows, method, where in (
        (traced & context.is_coarse, "trace", "in the network or postcodes that the log names"),
        (traced & on_path, "trace", "on a cable that feeds the caller"),
        (traced, "trace", "elsewhere on the caller's feeder"),
        (has_piece, "spatial", "nearby"),
    ):
        decisions.link(rows & late, method, cable, by_piece, f"a repair piece {where}, booked late")
        decisions.link(rows, method, cable, by_piece, f"a repair piece of that year {where}")
    found = fallback.cable >= 0
    decisions.link(
        found & fallback.is_own,
        "nearest",
        fallback.cable,
        by_fallback,
        "no repair piece; the caller's own cable",
    )
    decisions.link(
        found, "nearest", fallback.cable, by_fallback, "no repair piece; the nearest cable in service"
    )
