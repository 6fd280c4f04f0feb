"""The results in words, for the terminal, the workbook and the report alike.

Read `facts` (every figure that is quoted), `wording` and `labels` (how numbers and names are written), then
`digest` (the summary). `evidence` has the checks, and `trust` their gist. `explain` is for one cable. Each of
the other modules words one subject.

A *check* tests one thing that the result rests on. Its *verdict* is sound or weak.
"""
