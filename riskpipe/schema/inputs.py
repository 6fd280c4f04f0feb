"""The columns of the register, the outage log, the connections, the sources and the devices."""

from riskpipe.schema.base import Column, Table

GEOMETRY_COLUMNS = (
    Column("wkt", "text", "Geometry", "A table's geometry, as well-known text or hexadecimal WKB."),
    Column("x", "number", "X", "The easting or longitude of a point."),
    Column("y", "number", "Y", "The northing or latitude of a point."),
)

_POSTCODE = Column("postcode", "text", "Postcode", "Matched whatever its case and spacing.")
_HOUSE_NUMBER = Column("house_number", "text", "House number", "With any suffix: `12a` and `12-A` match.")
_NODE = Column("node", "text", "Node", "The node to which it is attached. Needed where it has no point.")

CABLES = Table(
    "cables",
    "The cable register: one row per segment, with a line or a length.",
    (
        Column("segment_id", "text", "Segment", "The segment's id.", required=True),
        Column("installed", "date", "Installed", "The year or date of laying.", required=True),
        Column("length_m", "number", "Length", "By default, the length of the line.", "m"),
        Column("material", "text", "Material", "The cable's type or insulation."),
        Column("cable_id", "text", "Cable", "Groups segments into the asset that is replaced."),
        Column(
            "removed", "date", "Removed", "The year or date on which it left service. A year is 31 December."
        ),
        Column("customers", "integer", "Customers", "How many lose supply when it fails."),
        Column("network_id", "text", "Network", "The network to which it belongs."),
        Column("from_node", "text", "From node", "The node at its start."),
        Column("to_node", "text", "To node", "The node at its end."),
        Column("normally_open", "boolean", "Normally open", "Whether it is an open point."),
        Column("region", "text", "Region", "The region, for regional budgets."),
        Column("cost_class", "text", "Cost class", "The class in `costs.classes` that prices it."),
        Column("voltage_kv", "number", "Voltage", "The voltage at which it is operated.", "kV"),
        Column("phase", "text", "Phase", "Such as `A` or `L1`, where each phase is drawn as a line."),
    ),
    shape="line",
)

OUTAGES = Table(
    "outages",
    "The outage log: a row per outage or restoration stage, placed by an asset, a connection, an address, "
    "a point, postcodes or a network.",
    (
        Column("outage_id", "text", "Outage", "The outage's id. By default, one is made from its start."),
        Column("started", "datetime", "Started", "When it began.", required=True),
        Column("restored", "datetime", "Restored", "When supply returned."),
        Column("duration_min", "number", "Duration", "By default, from `started` to `restored`.", "min"),
        Column("cause", "text", "Cause", "Matched with `model.ageing_causes`, whatever its case."),
        Column("customers", "integer", "Customers", "How many lost supply."),
        Column("planned", "boolean", "Planned", "Whether it was planned work, which is no failure."),
        Column("asset_id", "text", "Asset", "The segment or cable that failed."),
        Column("connection_id", "text", "Connection", "The connection that reported it."),
        _POSTCODE,
        _HOUSE_NUMBER,
        Column("network_id", "text", "Network", "The name of its network, feeder or transformer."),
        Column("customer_minutes", "number", "Customer minutes", "Summed over all who lost supply.", "min"),
        Column("voltage_kv", "number", "Voltage", "The voltage of the network that failed.", "kV"),
        Column(
            "region", "text", "Region", "Its `region` in the register, for an outage with no better place."
        ),
    ),
    shape="point",
)

CONNECTIONS = Table(
    "connections",
    "Customers' connections, each with a point or a node.",
    (
        Column("connection_id", "text", "Connection", "The connection's id.", required=True),
        _NODE,
        _POSTCODE,
        _HOUSE_NUMBER,
        Column("customer_group", "text", "Customer group", "Its group in `costs.customer_groups`."),
        Column("annual_kwh", "number", "Yearly use", "The energy used in a year.", "kWh"),
        Column("customers", "integer", "Customers", "How many customers it stands for. By default, 1."),
        Column("voltage_kv", "number", "Voltage", "The level of its cable. By default, the lowest.", "kV"),
    ),
    shape="point",
)

SOURCES = Table(
    "sources",
    "Substations, each with a point or a node.",
    (
        Column("source_id", "text", "Source", "The substation's id.", required=True),
        _NODE,
        Column("voltage_kv", "number", "Voltage", "The level that it feeds, if the cables have two.", "kV"),
    ),
    shape="point",
)

DEVICE_KINDS = ("breaker", "fuse", "switch", "transformer", "link")
BREAKER, FUSE, SWITCH, TRANSFORMER, LINK = range(len(DEVICE_KINDS))

DEVICES = Table(
    "devices",
    "What joins or parts the cables. Each is placed by two nodes, a segment's end, a node or a point.",
    (
        Column("device_id", "text", "Device", "The device's id, unique within its part.", required=True),
        Column(
            "kind",
            "text",
            "Kind",
            "`breaker`, `fuse`, `switch`, `transformer`, or `link` for what only conducts.",
        ),
        Column("remote", "boolean", "Remote", "Whether it is switched from the control room."),
        Column("normally_open", "boolean", "Normally open", "Whether it is an open point."),
        Column("from_node", "text", "From node", "The node on one side: a transformer's higher side."),
        Column("to_node", "text", "To node", "The node on its other side."),
        Column("segment_id", "text", "Segment", "The segment on whose end, at `node`, it sits."),
        Column("node", "text", "Node", "The node at which it sits."),
        Column("voltage_kv", "number", "Voltage", "The level of its line. Not read for a transformer.", "kV"),
    ),
    shape="point",
)

INPUT_TABLES = (CABLES, OUTAGES, CONNECTIONS, SOURCES)

DISPENSABLE = {
    "cables": ("voltage_kv", "phase"),
    "outages": ("network_id", "customer_minutes", "voltage_kv", "region"),
    "connections": ("customers", "voltage_kv"),
    "sources": ("voltage_kv",),
    "devices": ("voltage_kv",),
}
"""Columns that a file may have with another meaning. One that is found by its name alone and cannot be read
is passed over with a warning."""
