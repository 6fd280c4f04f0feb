"""The optimiser, which knows nothing of cables or money. docs/optimiser.md gives the method.

Read in this order:

    problem       items, options, limits and projects
    selection     the entry point, with the formula
    lagrangian    multipliers for the limits, and the bound that they prove
    tree_dp       the best choice at given multipliers, where projects share a start
    heuristic     from multipliers to a choice that meets the limits
    local_search  its rounding and its exchanges
    search        what PuLP is then given, and for how much work
    milp          the integer programme, in PuLP and HiGHS
    projects/     what each of these needs for projects

An *item* takes one *option*. A *multiplier* is the value of one more unit of a limit. A *relaxed* value is an
option's value less its use at the multipliers. Its *regret* is how far taking it lowers the bound. The *core*
holds the options of least regret. The *gap* is the distance from a choice's value to the bound, as a share.
"""
