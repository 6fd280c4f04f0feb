"""Which of a table's columns are ours: `ids`, `times`, `places`, `amounts` with their units, and `codes`."""
