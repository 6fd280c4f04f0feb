"""Files and databases to clean tables and a list of findings."""
