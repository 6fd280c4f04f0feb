"""The output folder: replacing its files safely, and opening one that is old or someone else's.

For writing, read `folder` (the lock, and what may be replaced), `additions` and `typed_decisions` (a user's
work inside a result) and `swap`. For reading: `manifest`, `migration` with `format_1`, `received` (links and
false GeoPackages) and `recorded_files` (inputs that a folder names).

The *manifest* is `run.json`. The *swap* puts a run's files in the place of the earlier ones. Its *journal*
lists both sets, so that the next command can *settle* a swap that was cut short: finish it if it had
*turned* to the new files, and else undo it.
"""
