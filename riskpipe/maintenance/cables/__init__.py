"""When to keep, maintain or replace a cable (Sachan et al. 2016; Sachan and Zhou 2019).

Read in this order:

    problem         the priced cables, and the rules that they share
    solver          the entry point, with the formula
    induction       one year of the backward induction
    horizon_credit  what the life left at the horizon is worth
    published       the papers' own model, as a variant of solver and induction; `models` picks one
    register        a whole register; `methods` prices its maintenance, and `degradation` finds ends of life
    case            one cable from a case file
    schedule        a path in words

The *effective age* is the age whose failure rate a cable has; maintenance lowers it. A *path* holds the
decision of each year while the cable does not fail, and a *course* is a path with its expected cost. The
*horizon* is the last year planned for. A new cable's *economic life* is the one of least cost a year.
"""
