"""Every input and output column, declared once.

Read `base`, then the module of any stage, then `published`, which gathers the tables of an output folder.
`inputs` has what is read, `views` the summaries in the GeoPackages, and `cable_lists` the order of columns in
the workbook.

A table is *published* if it is in the output folder. A stage's `CABLE_COLUMNS` are its part of `cables`. To
*conform* a frame is to give it exactly the declared columns and types.
"""
