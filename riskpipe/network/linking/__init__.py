"""From each outage to the cable that failed, or else to the cables that it could be on.

Read `stage` first: it takes the steps in order, and `decisions` keeps the first answer for each outage.

1. `recorded`: outages that name their asset.
2. `places`: what else the log says of where an outage was. `outage_context` gathers it.
3. `repairs`: the repair piece that an outage left (`pieces`), or else the `nearest` cable, unless the cable
   that failed has been `overwritten` in the register.
4. `causes` and `repeat_trips`: which outages are failures.
5. `unplaced`: the scale that makes up for failures with no place. `points` draws the outages.

A *caller* is the connection that reported an outage. A *cable set* is all the cables that an outage could be
on. An outage is *unplaced* if it has neither a cable nor a set, *gone* if its cable is no longer in the
register, and *outside* if it was on something that the register never held. A *trip* is one outage of a
defect that may cause several before it is repaired.
"""
