"""Inspection and renewal of masts (Blaauw and Erikstad 2021).

Read `model`, then `exact` (the best policies), `rules` (simpler ones) and `evaluation` (what any policy
costs). `case` compares them for one mast; `groups`, `lookup` and `register` apply them to a register.

A *state* is a component's condition: from 1 (new) in the user's files, and from 0 in arrays. The *joint
state* is the states of all components together. A *periodic* policy has one inspection interval; a
*sequential* one chooses the next interval at each inspection.
"""
