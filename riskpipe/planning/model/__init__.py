"""From the cables and the plan's settings to the problem that the solver takes.

Read in this order:

    fleet         the cables as arrays, the same for every scenario
    area_overlay  which of them lie in joint works, closed areas and regions
    rules         the years in which single cables must or may not be replaced
    stubs         which short cables go with which longer ones
    terms         cost, benefit and net present value by cable and year, under one plan's settings
    constraints   the settings as named constraints
    joints        where cables meet, and which form a project
    paying        which cables are worth replacing in a year
    formulation   the solver's problem
    check         every constraint, tested again on the finished plan

A *limit* holds for a sum over the plan, a *project rule* for each project, and a *rule* for single cables. A
*stub* is shorter than `costs.shortest_job_m`, and is replaced with its *main cable*.
"""
