"""`riskpipe init`: recognise the user's tables and their columns, and draft a configuration.

A *sighting* is one of the user's tables, with what it is taken for. Its *role* is the input that it would
be. A column is taken for one of ours if its contents allow it, and its name and contents together speak for
it more than for any other. Otherwise those that could be it are its *candidates*, for the user to pick from.

Reading order: `recognise` (the steps), `sighting` (a table, and the choice among its columns), `contents`
(what values look like), `names` and `vocabulary` (what names say), `roles`, `columns/`, `attachments`
(devices, sources and connections), `parts` (several tables of one role), `covariates`, `questions` (what is
left open), and `draft` with `toml_lines` (the text).
"""
