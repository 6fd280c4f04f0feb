"""From the cables and the plan's settings to the problem that the solver takes."""
