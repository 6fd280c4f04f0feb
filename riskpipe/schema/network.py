"""What the network and linking stages publish."""

from riskpipe.schema.base import SHARE, YEAR, Column, Table

_STEPS = {"remote": "remote switching", "switched": "manual switching", "repaired": "the repair"}
_BY_STEP = (
    *(
        Column(
            f"customers_back_{step}",
            "number",
            f"Back after {words}",
            f"The customers whom {words} brings back. Empty without devices.",
        )
        for step, words in _STEPS.items()
    ),
    *(
        Column(f"load_back_{step}_kw", "number", f"Load back after {words}", "Their mean load.", "kW")
        for step, words in _STEPS.items()
    ),
)
CUSTOMERS_BACK, LOAD_BACK = ([column.name for column in part] for part in (_BY_STEP[:3], _BY_STEP[3:]))
RADIAL, IN_A_LOOP, NOT_REACHED = TRACE_STATUSES = ("radial", "in a loop", "not reached")
FEEDER_COLOURS = 7

CABLE_COLUMNS: tuple[Column, ...] = (
    Column("cable_id", "text", "Cable", "The register's `cable_id`, or else the id of an original segment."),
    Column(
        "install_year",
        "integer",
        "Installed",
        "When the cable's original length was laid.",
        YEAR,
        listed=True,
    ),
    Column("install_estimated", "boolean", "Install year estimated", "The register gave no install year."),
    Column("material", "text", "Material", "The material of the original length.", listed=True),
    Column(
        "length_m", "number", "Length", "The length, repair pieces included.", "m", additive=True, listed=True
    ),
    Column("network_id", "text", "Network", "Named after its sources or transformers, if traced."),
    Column("feeder_id", "text", "Feeder", "The feeder, named after its first cable. Empty if not traced."),
    Column(
        "voltage_kv",
        "number",
        "Voltage",
        "Its voltage level. Empty if the register gives none.",
        "kV",
        listed=True,
    ),
    Column("region", "text", "Region", "The register's region."),
    Column("cost_class", "text", "Cost class", "The register's cost class."),
    Column(
        "customers",
        "number",
        "Customers",
        "Who lose supply if the cable fails. Empty if unknown.",
        listed=True,
    ),
    Column("supply_zone", "integer", "Supply zone", "Shared by cables that darken the same customers."),
    Column("load_kw", "number", "Load", "The mean load of those customers, from their yearly energy.", "kW"),
    *_BY_STEP,
    Column("protection", "text", "Protection", "What trips if the cable fails. Empty without devices."),
    Column("transformer_id", "text", "Transformer", "The transformer that feeds it, if one does."),
    Column("trace_status", "text", "Trace", "`radial`, `in a loop` or `not reached`. Empty without sources."),
    Column(
        "unreached_connections", "integer", "Unreached connections", "Those on it that no source reaches."
    ),
    Column(
        "feeder_colour", "integer", "Feeder colour", "For maps: 1 to 7, unlike that of the feeders nearby."
    ),
)

SEGMENTS = Table(
    "segments",
    "One row per segment laid by the end of the observation period, with the cable that it belongs to.",
    (
        Column("segment_id", "text", "Segment", "The segment's id in the register."),
        Column("cable_id", "text", "Cable", "The cable that the segment is part of."),
        Column("is_repair_piece", "boolean", "Repair piece", "The segment was spliced in by a repair."),
        Column("install_year", "integer", "Installed", "When the segment was laid.", YEAR),
        Column("length_m", "number", "Length", "The segment's length.", "m"),
    ),
)

CONNECTIONS = Table(
    "connections",
    "One row per customer connection, with its supply. Its location is in the input.",
    (
        Column("connection_id", "text", "Connection", "The connection's id."),
        Column("source_id", "text", "Source", "The source that feeds it. Empty if it is not reached."),
        Column("cable_id", "text", "Cable", "The cable that it is attached to."),
        Column("transformer_id", "text", "Transformer", "The transformer that feeds it, if one does."),
        Column("customers", "integer", "Customers", "How many customers it stands for."),
    ),
)

OUTAGES = Table(
    "outages",
    "One row per incident in the log, with the cable that it was linked to.",
    (
        Column("outage_id", "text", "Outage", "The outage's id."),
        Column("started", "datetime", "Started", "When supply was lost."),
        Column(
            "duration_min",
            "number",
            "Duration",
            "From the first loss of supply to the last restoration.",
            "min",
        ),
        Column("cause", "text", "Cause", "The cause in the log."),
        Column("customers", "number", "Customers", "The customers interrupted, according to the log."),
        Column(
            "cable_id", "text", "Cable", "The cable that failed. Empty if the outage is coarse or unlinked."
        ),
        Column("network_id", "text", "Network", "The network of that cable, of its place or of its caller."),
        Column("piece_id", "text", "Repair piece", "The segment taken to be this outage's repair."),
        Column(
            "link_method",
            "text",
            "Link method",
            "`recorded`, `trace`, `spatial`, `nearest`, `coarse` (on one of several cables) or `unlinked`.",
        ),
        Column("link_confidence", "number", "Link confidence", "The chance that the cable is right.", SHARE),
        Column("link_note", "text", "Link note", "The evidence for the link, or why there is none."),
        Column("is_ageing", "boolean", "Ageing", "The cause is one of `model.ageing_causes`."),
        Column(
            "counted", "boolean", "Counted", "It lies in the period and the register, and was not set aside."
        ),
        Column(
            "drawn_at",
            "text",
            "Drawn at",
            "The first known of: `logged point` (unless it is on a customer's house), `repair piece`, "
            "`middle of the cable` and `middle of the caller's cable`.",
        ),
        Column(
            "customer_minutes", "number", "Customer minutes", "Summed over its restoration stages.", "min"
        ),
        Column(
            "repeat_of", "text", "Repeat of", "The first trip of its defect, by `inputs.same_defect_days`."
        ),
    ),
    shape="point",
)

CABLE_NEIGHBOURS = Table(
    "cable_neighbours",
    "Each pair of cables in service that adjoin, once.",
    (
        Column("cable_id", "text", "Cable", "One cable of the pair."),
        Column("neighbour_id", "text", "Neighbour", "The other cable."),
    ),
)

SUPPLY_LOADS = Table(
    "supply_loads",
    "The customers of each supply zone by group. Present only if the connections have groups.",
    (
        Column("supply_zone", "integer", "Supply zone", "The `supply_zone` of the cables."),
        Column("customer_group", "text", "Customer group", "Empty for connections without a group."),
        Column("customers", "integer", "Customers", "The customers of this group in the zone."),
        Column("mean_kw", "number", "Mean load", "Their summed yearly energy over 8,760 hours.", "kW"),
        *_BY_STEP,
    ),
)

DEVICES = Table(
    "devices",
    "One row per device read, and per segment that is normally open.",
    (
        Column("device_id", "text", "Device", "The id of the device, or of the open segment."),
        Column(
            "kind", "text", "Kind", "`breaker`, `fuse`, `switch`, `transformer`, `link` or `open segment`."
        ),
        Column("remote", "boolean", "Remote", "It is switched from the control room."),
        Column("normally_open", "boolean", "Normally open", "It is an open point."),
        Column("placed", "boolean", "Placed", "It is part of the trace. If not, `findings` says why."),
        Column("cable_id", "text", "Cable", "The cable that it sits on, or else one that it meets."),
        Column("voltage_kv", "number", "Voltage", "That cable's level: a transformer's higher side.", "kV"),
        Column("network_id", "text", "Network", "That cable's network."),
        Column("feeder_id", "text", "Feeder", "That cable's feeder."),
    ),
    shape="point",
)

SOURCES = Table(
    "sources",
    "One row per source read.",
    (
        Column("source_id", "text", "Source", "The source's id."),
        Column("placed", "boolean", "Placed", "It meets a cable. If not, it feeds nothing."),
        Column("voltage_kv", "number", "Voltage", "The level of the cables that it meets.", "kV"),
    ),
    shape="point",
)

TABLES: tuple[Table, ...] = (SEGMENTS, OUTAGES, CONNECTIONS, CABLE_NEIGHBOURS, SUPPLY_LOADS, DEVICES, SOURCES)
