"""The typed configuration: one module per section.

Read `base`, then `root`, which names the sections. `loading` turns a TOML file and `--set` overrides into
settings, and `problems` words what is wrong with them. `cases` has the case files, which stand alone.

A *section* is a TOML table. A setting's docstring is its entry in the manual, which `python -m docs.generate`
writes.
"""
