"""The typed configuration: one module per section."""
