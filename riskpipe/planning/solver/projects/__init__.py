"""What the optimiser needs where adjoining items that take one option form a project.

Read in this order:

    floors      ruling out and mending projects that are too small, too large or lose money
    reduction   two restatements without joints, for the heuristic: by block, and at the projects' ends
    milp_rows   counting projects and enforcing their floors in the integer programme over items
    listing     all projects that a plan could hold, or the promising ones
    packing_lp  the linear programme over such a list
    beam        a quick search for those of the list that fill the caps best
    packing     the integer programme over it

A *block* is a set of items that touches no other block. A *way* is one choice for a whole block. A *cell* is
a pair of item and option.
"""
