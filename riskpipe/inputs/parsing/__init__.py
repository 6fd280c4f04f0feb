"""From a raw column to dates, numbers, ids and text, however they are written.

Start with `values`, which types one column and reports what it cannot read. It calls `numbers`, `voltages`,
`yes_no`, `clock`, and `dates` with its `date_spellings`; `days` turns a moment into a day. `codes` replaces
codes beforehand. `text` has the operations that all share, and `ids` makes ids unique.
"""
