"""The planner's decisions in the plan, and a plan that stays close to an earlier one.

Read in this order:

    checking   whether each decision fits this register, these years and the other settings
    costs      the plan under the decisions, and what they cost
    estimates  the cost of each of many decisions, without solving for each
    tables     what is published of them
    keeping    the plan that keeps most of an earlier one within a stated loss

`model/rules` turns decisions into constraints. The *free optimum* is the plan under the same settings without
them. A plan's *value* is what its objective maximises: benefit, net present value, or minus the cost.
"""
