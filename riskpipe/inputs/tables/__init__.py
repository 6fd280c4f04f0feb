"""What each input means, with its own checks.

The register is `segments`, with `unread_voltages`, then `install_years`. `devices` and `connections` (with
the sources) attach to it. `map_layers`, `areas` and `circuits_and_masts` are read by stages of their own.
"""
