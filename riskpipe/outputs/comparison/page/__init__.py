"""The page of a comparison: one file that works offline and prints, made of the report's blocks.

Read in this order: `layout`, which puts the page together; `tables`; the sections `forecast`, `plan`, `risk`
and `cables`; and `destination`, which decides where the page may go.
"""
