"""The renewal outlook: what five ways of renewing the whole fleet cost and give, over decades.

Read `fleet` (the cables as arrays, and what a job costs), `strategies` (which cable is replaced when),
`totals` (what follows from that, year by year), `limits`, and `tables`, which is the way in.

A *schedule* lists the replacements of one strategy. A *spell* is the time that one cable, old or new, spends
in the ground. A *cohort* is the spells that share a material, a voltage level, an age curve and an age.
Years count from 0, the first plan year, and a replacement serves from the start of its year.
"""
