"""The tables and views in PostGIS, and bringing a schema of any earlier riskpipe up to date.

A schema needs no version: it is compared with the declarations, and gains what it lacks. Nothing is dropped
or rewritten, so earlier runs, rights and the users' own views stay. Earlier runs have NULL in a new column.
"""

import re
from importlib import resources
from typing import TYPE_CHECKING, Any

from riskpipe.errors import InputError
from riskpipe.schema.base import Kind, Table
from riskpipe.schema.published import PUBLISHED

if TYPE_CHECKING:
    from psycopg import Connection

_TYPES: dict[Kind, str] = {
    "text": "text",
    "integer": "bigint",
    "number": "double precision",
    "boolean": "boolean",
    "date": "date",
    "datetime": "timestamp",
}
_MARK = "One row per riskpipe run."
_RUNS = (
    "CREATE TABLE runs (\n    run_id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,\n"
    "    cycle text NOT NULL,\n    created timestamptz NOT NULL,\n    run jsonb NOT NULL -- as run.json\n"
    f");\nCOMMENT ON TABLE runs IS '{_MARK}';"
)
_PRESENT = """
    SELECT relname, obj_description(c.oid, 'pg_class'),
           EXISTS (SELECT FROM pg_constraint k JOIN pg_class r ON r.oid = confrelid
                   WHERE conrelid = c.oid AND r.relname = 'runs'),
           (SELECT json_object_agg(attname, atttypid::regtype::text) FROM pg_attribute
            WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped)
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = %s"""
_VIEW = """SELECT pg_get_viewdef(c.oid), array_to_string(reloptions, ',') FROM pg_class c
           JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = %s AND relname = %s"""
LOCK_SECONDS = 60
"""How long an upgrade waits for programs that have one of its tables in use."""


def schema_script() -> str:
    """The content of `sql/postgis/schema.sql`, from the declarations."""
    heading = (
        "-- The tables that riskpipe creates in an empty schema. Each run adds its rows under a new run_id.\n"
        "-- Generated from the declarations by `python -m docs.generate`."
    )
    return "\n\n".join([heading, _RUNS, *map(_table_script, PUBLISHED.values())]) + "\n"


def table_changes(connection: "Connection[Any]", schema: str) -> list[str]:
    """The statements that the tables need. Another's table or column of our name is never written to."""
    present = {name: rest for name, *rest in connection.execute(_PRESENT, [schema])}
    is_ours = "runs" in present and present["runs"][0] == _MARK
    if "runs" in present and not is_ours:
        raise _taken(schema, "table 'runs'")
    changes = [] if is_ours else [_RUNS]
    for table in PUBLISHED.values():
        if table.name not in present:
            changes.append(_table_script(table))
            continue
        _, refers_to_runs, types = present[table.name]
        if not (is_ours and refers_to_runs and "row_id" in types):
            raise _taken(schema, f"table '{table.name}'")
        for name, declared in _columns(table).items():
            if name not in types:
                changes.append(f'ALTER TABLE "{table.name}" ADD COLUMN "{name}" {declared};')
            elif name != "geom" and types[name].removesuffix(" without time zone") != declared:
                raise _taken(schema, f"column '{table.name}.{name}' of type {types[name]}")
    return changes


def bring_up_to_date(connection: "Connection[Any]", schema: str) -> None:
    """Within the caller's transaction, whose search path starts at `schema`. A current one is only read."""
    changes = table_changes(connection, schema)
    connection.execute(f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'".encode())
    for statement in changes:
        connection.execute(statement.encode())
    script = (resources.files("riskpipe.sql") / "postgis" / "views.sql").read_text(encoding="utf-8")
    for name, query in re.findall(r"^CREATE VIEW (\w+) AS\n(.*?);$", script, re.MULTILINE | re.DOTALL):
        found = connection.execute(_VIEW, [schema, name]).fetchone()
        if found is None:
            connection.execute(f"CREATE VIEW {name} AS {query}".encode())
        elif changes and found[0] and query.startswith("SELECT *"):
            _widen_view(connection, schema, name, query, *found)


def _widen_view(
    connection: "Connection[Any]", schema: str, name: str, query: str, before: str, options: str | None
) -> None:
    """Give a view its table's new columns. They come last, so the views that rest on it are not disturbed.

    A view that the user has redefined is left as it is.
    """
    import psycopg

    kept = f"WITH ({options})" if options else ""
    try:
        with connection.transaction():
            connection.execute(f"CREATE OR REPLACE VIEW {name} {kept} AS {query}".encode())
            after = connection.execute(_VIEW, [schema, name]).fetchall()[0][0]
            (old_columns, _, old_rows), (columns, _, rows) = (
                v.partition("\n   FROM ") for v in (before, after)
            )
            if rows != old_rows or not columns.startswith(old_columns):
                raise psycopg.Rollback
    except psycopg.errors.InvalidTableDefinition:  # it has other columns than ours
        pass


def _columns(table: Table) -> dict[str, str]:
    geometry = {"geom": "geometry"} if table.shape else {}
    return {column.name: _TYPES[column.kind] for column in table.columns} | geometry


def _table_script(table: Table) -> str:
    columns = [
        "row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
        "run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE",
        *(f'"{name}" {declared}' for name, declared in _columns(table).items()),
    ]
    lines = [
        f'CREATE TABLE "{table.name}" (\n    ' + ",\n    ".join(columns) + "\n);",
        f'CREATE INDEX ON "{table.name}" (run_id);',
        *([f'CREATE INDEX ON "{table.name}" USING gist (geom);'] if table.shape else []),
    ]
    return "\n".join(lines)


def _taken(schema: str, what: str) -> InputError:
    return InputError(
        f"[postgis]: the schema '{schema}' has a {what} that riskpipe did not make, and needs its name. "
        "Rename it, or set postgis.schema_name to a schema of its own."
    )
