"""From the user's files to their roles and columns."""

from pathlib import Path

from riskpipe.errors import InputError
from riskpipe.inputs.autoconfig import parts
from riskpipe.inputs.autoconfig.attachments import attach
from riskpipe.inputs.autoconfig.columns import amounts, codes, ids, places, times
from riskpipe.inputs.autoconfig.contents import found_in, pooled
from riskpipe.inputs.autoconfig.names import OWN
from riskpipe.inputs.autoconfig.roles import assign_register_and_log
from riskpipe.inputs.autoconfig.sighting import TABLES, Sighting, look_at, with_role
from riskpipe.inputs.formats.reader import layers_of


def recognise(paths: list[Path]) -> list[Sighting]:
    """Every table in the files. The register goes first, since the others are known by what they refer to."""
    tables = _tables(paths)
    assign_register_and_log([one for one in tables if one.rows])
    tables = parts.joined_files(tables)
    for one in with_role(tables, "cables"):
        places.find_ends(one, [other for other in tables if not other.role])
        _register(one)
    register, logs = with_role(tables, "cables"), with_role(tables, "outages")
    for log in logs:
        _log(log, register)
    attach(tables, register)
    for one in register:
        ids.find_id(one)
        ids.find_cable_id(one)
    parts.drop_copies(register)
    register = with_role(tables, "cables")
    ids.match_networks(logs, register, with_role(tables, "sources") + with_role(tables, "devices"))
    for log in logs:
        ids.match_connections(log, with_role(tables, "connections"))
        ids.find_outage_id(log)
    parts.complete_register(register)
    for role in TABLES:
        if role != "devices":
            parts.drop_copies(with_role(tables, role))
            parts.separate_ids(with_role(tables, role))
        for one in with_role(tables, role):
            one.take_own_names()
            codes.offer_filters(one)
    return tables


def _tables(paths: list[Path]) -> list[Sighting]:
    """A table that cannot be read is listed with the reason, unless it is all there is."""
    tables, errors = [], []
    for path in paths:
        try:
            layers = layers_of(path)
        except InputError as error:
            errors.append(error)
            tables.append(Sighting([path], None, [], None, None, why_unused=f"cannot be read: {error}"))
            continue
        for layer in layers:
            try:
                tables += look_at(path, layer)
            except InputError as error:
                errors.append(error)
                tables.append(Sighting([path], layer, [], None, None, why_unused=f"cannot be read: {error}"))
    if len(errors) == len(tables):
        raise errors[0]
    for one in tables:
        if one.contents and not one.rows:
            one.why_unused = "has no rows"
    return tables


def _register(one: Sighting) -> None:
    times.find_years(one)
    amounts.find_voltage(one)
    amounts.find_length(one)
    amounts.find_customers(one)
    codes.find_material(one)
    codes.find_state(one)
    codes.find_phase(one)
    one.choose("region", lambda column: one.fit(column, "region") == OWN or column.is_grouping)


def _log(one: Sighting, register: list[Sighting]) -> None:
    times.find_times(one, codes.find_planned(one))
    if "planned" not in one.columns and codes.is_planned_work(one.title):
        one.write("constants.planned", True, "GUESS: from the table's name")
    places.find_point(one, register)
    places.find_address(one)
    amounts.find_voltage(one)
    amounts.find_customers(one)
    amounts.find_customer_minutes(one)
    ids.match_assets(one, register)
    codes.find_cause(one)
    if any("region" in part.columns for part in register):
        regions = pooled([part.columns["region"] for part in register if "region" in part.columns])
        one.choose("region", lambda column: found_in(column, regions) > 0.5)
