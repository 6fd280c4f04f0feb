"""What is set beside the plan: simpler rules, other budgets, and how firm it is."""
