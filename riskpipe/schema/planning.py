"""What the planning stage publishes."""

from riskpipe.schema.base import Column, Table

CABLE_COLUMNS: tuple[Column, ...] = ()
TABLES: tuple[Table, ...] = ()
