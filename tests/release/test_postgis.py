"""A schema that the release published to takes today's runs."""

from dataclasses import replace

import psycopg
import pytest

from riskpipe import InputError, open_results
from riskpipe.config.postgis import PostgisSettings
from riskpipe.outputs.gis import postgis_schema
from riskpipe.outputs.gis.postgis import check_postgis, publish_to_postgis
from riskpipe.results import Results
from riskpipe.schema.base import Column
from riskpipe.schema.published import CABLES, PUBLISHED
from tests.database import PASSWORD, execute, running_database
from tests.support import ROOT

pytestmark = pytest.mark.slow
COLUMNS = """SELECT table_name, column_name, data_type FROM information_schema.columns
             WHERE table_schema = '{}' ORDER BY 1, 2"""


@pytest.fixture(scope="module")
def server():
    with running_database() as address:
        yield address


@pytest.fixture
def database(server, release):
    execute(server, "DROP SCHEMA IF EXISTS riskpipe CASCADE")
    execute(server, (release / "postgis.sql").read_text(encoding="utf-8"))
    return server


@pytest.fixture
def results(release, monkeypatch):
    """With a column that no release has."""
    later = replace(CABLES, columns=(*CABLES.columns, Column("later", "number", "Later", "Declared later.")))
    monkeypatch.setitem(PUBLISHED, "cables", later)
    old = open_results(release / "results")
    return Results({**old.tables, "cables": old.tables["cables"].assign(later=2.0)}, old.run)


def publish(results, database, **settings):
    return publish_to_postgis(results, PostgisSettings(database=database, **settings))


def test_an_old_schema_becomes_what_the_scripts_make(database, release):
    publish(open_results(release / "results"), database)
    scripts = [
        (ROOT / "sql/postgis" / name).read_text(encoding="utf-8") for name in ("schema.sql", "views.sql")
    ]
    execute(database, "CREATE SCHEMA fresh; SET search_path = fresh, public;" + "".join(scripts))
    upgraded = execute(database, COLUMNS.format("riskpipe"))
    assert upgraded == execute(database, COLUMNS.format("fresh"))
    assert {"plan_inputs", "latest_connections"} <= {table for table, *_ in upgraded}


def test_earlier_runs_and_the_users_views_and_rights_are_kept(database, results):
    execute(
        database,
        """CREATE VIEW riskpipe.worst AS SELECT * FROM riskpipe.latest_cables WHERE risk > 0;
           CREATE OR REPLACE VIEW riskpipe.latest_outages AS SELECT * FROM riskpipe.outages WHERE counted;
           CREATE VIEW riskpipe.latest_connections AS SELECT 7 AS mine;
           ALTER VIEW riskpipe.latest_cables SET (security_barrier = true);
           CREATE ROLE reader; GRANT SELECT ON riskpipe.latest_cables TO reader""",
    )
    first = "SELECT cable_id, risk, geom FROM riskpipe.cables WHERE run_id = 1 ORDER BY 1"
    before, worst = execute(database, first), execute(database, "SELECT count(*) FROM riskpipe.worst")
    assert publish(results, database) == 2
    assert execute(database, first) == before != []
    later = "SELECT DISTINCT run_id, later FROM riskpipe.{} ORDER BY 1"
    assert execute(database, later.format("cables")) == [(1, None), (2, 2.0)]
    assert execute(database, later.format("latest_cables")) == [(2, 2.0)]
    assert execute(database, "SELECT count(*) FROM riskpipe.worst WHERE run_id = 2") == worst
    assert execute(database, "SELECT count(DISTINCT run_id) FROM riskpipe.latest_outages") == [(2,)]
    assert execute(database, "SELECT * FROM riskpipe.latest_connections") == [(7,)]
    kept = """SELECT reloptions, has_table_privilege('reader', oid, 'SELECT') FROM pg_class
              WHERE oid = 'riskpipe.latest_cables'::regclass"""
    assert execute(database, kept) == [(["security_barrier=true"], True)]


def test_a_failure_undoes_the_upgrade_too(database, results):
    before = execute(database, COLUMNS.format("riskpipe"))
    unstorable = results.tables["findings"].assign(value="\0")
    with pytest.raises(InputError, match="Nothing was published"):
        publish(Results({**results.tables, "findings": unstorable}, results.run), database)
    assert execute(database, COLUMNS.format("riskpipe")) == before


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("CREATE TABLE riskpipe.plan_inputs (note text)", "table 'plan_inputs'"),
        ("ALTER TABLE riskpipe.cables ADD COLUMN later text", "column 'cables.later'"),
    ],
)
def test_a_name_that_the_user_has_taken_stops_the_run_at_its_start(database, results, statement, named):
    execute(database, statement)
    with pytest.raises(InputError, match=named):
        check_postgis(PostgisSettings(database=database))


def test_an_upgrade_does_not_wait_for_ever_for_a_reader(database, results, monkeypatch):
    monkeypatch.setattr(postgis_schema, "LOCK_SECONDS", 0.1)
    with psycopg.connect(database) as reader:
        reader.execute("SELECT count(*) FROM riskpipe.cables")
        with pytest.raises(InputError, match="keeps a table in use"):
            publish(results, database)


def test_a_current_schema_needs_no_right_but_to_add_rows(database, results):
    publish(results, database)
    execute(
        database,
        f"""CREATE ROLE writer LOGIN PASSWORD '{PASSWORD}'; GRANT USAGE ON SCHEMA riskpipe TO writer;
            GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA riskpipe TO writer""",
    )
    assert publish(results, database.replace("user=planner", "user=writer")) == 3
