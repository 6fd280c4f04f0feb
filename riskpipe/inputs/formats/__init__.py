"""From a file or a database to a raw table: one module per format."""
