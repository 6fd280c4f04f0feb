"""`riskpipe init`: recognise the tables and their columns, and draft a configuration."""
