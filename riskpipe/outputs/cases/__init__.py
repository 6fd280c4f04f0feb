"""Tables and plots for a single cable, fleet of circuits or mast.

`tables` prints a result as `blocks` of text, and `plots` draws it.
"""
