"""From a file or a database to a raw table: one module per format.

Start with `raw`, which has the request and the raw table: a file's columns as it holds them. `reader` picks
the module for each format, with `files` to find and unpack the files and `layer_choice` to pick a layer.
`header` and `encodings` serve the text formats, and `domains` gives a GIS layer's codes their labels.
"""
