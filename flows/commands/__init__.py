"""The commands, each a function that `cli` registers. Its docstring and parameters are its `--help`.

`run` has `demo`, `run` and `replan`; every other module has one command, and `case_options` what `policy`,
`inspection` and `mast` share. A command imports the library inside its body, so that `--help` is quick.
"""
