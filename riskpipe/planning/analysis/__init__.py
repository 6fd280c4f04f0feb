"""What is set beside the plan: simpler rules, other budgets, and how firm it is.

Read in this order:

    alternatives                       doing nothing, the simple rules, the plan and the scenarios compared
    oldest_first, past_failures_first  the two simple rules
    budget_curve                       other budgets, and how much is worth spending
    robustness, benefit_limits         the plan under *draws*: plausible truths, given the forecast's errors
    sensitivity_cases, sensitivity     the plan under other prices and assumptions
    conflicts                          why no plan exists
"""
