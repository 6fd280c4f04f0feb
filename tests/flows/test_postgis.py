"""Against a real PostgreSQL with PostGIS, which these tests start on loopback."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import psycopg
import pyogrio
import pytest
from psycopg import sql

from riskpipe.config.inputs import Source
from riskpipe.config.postgis import PostgisSettings
from riskpipe.errors import InputError
from riskpipe.inputs.formats.postgis import read_database
from riskpipe.outputs.gis.postgis import publish_to_postgis
from riskpipe.outputs.reading import open_results
from riskpipe.results import Results
from tests.database import PASSWORD, execute, running_database
from tests.flows.quick import BARE, LOOSE, options
from tests.support import ROOT, assert_same_tables, riskpipe_apart, run_directly

pytestmark = pytest.mark.slow

ODD_NAME = 'Plan "26"; DROP SCHEMA gis'


@pytest.fixture(scope="module")
def database():
    with running_database() as address:
        yield address


def load(database, name, frame):
    kinds = {"i": "integer", "f": "double precision", "b": "boolean", "M": "timestamp"}
    types = {column: kinds.get(frame[column].dtype.kind, "text") for column in frame}
    if isinstance(frame, gpd.GeoDataFrame):
        types["geometry"] = f"geometry(Geometry, {frame.crs.to_epsg()})"
        frame = frame.to_wkb(hex=True)
    table = sql.Identifier("gis", name)
    columns = sql.SQL(", ").join(sql.Identifier(c) + sql.SQL(f" {kind}") for c, kind in types.items())
    with psycopg.connect(database) as connection:
        connection.execute(sql.SQL("CREATE TABLE {} ({})").format(table, columns))
        with connection.cursor().copy(sql.SQL("COPY {} FROM STDIN (FORMAT csv)").format(table)) as copy:
            copy.write(frame.to_csv(index=False, header=False))


@pytest.fixture(scope="module")
def from_database(database, town_config):
    """The overrides that read the town from the database."""
    town = town_config.parent
    tables = {
        "inputs.cables": pyogrio.read_dataframe(town / "network.gpkg", layer="cables"),
        "inputs.connections": pyogrio.read_dataframe(town / "network.gpkg", layer="connections"),
        "inputs.sources": pyogrio.read_dataframe(town / "network.gpkg", layer="substations"),
        "inputs.outages": pd.read_csv(town / "outages.csv", parse_dates=["started"]),
        "covariate_layers.1": pyogrio.read_dataframe(town / "surroundings.gpkg", layer="soil"),
        "plan.joint_works": pyogrio.read_dataframe(town / "surroundings.gpkg", layer="gas_works"),
    }
    overrides = []
    for key, frame in tables.items():
        name = f"{key.partition('.')[2]} {ODD_NAME}"
        load(database, name, frame.sample(frac=1, random_state=1))
        overrides += [
            f"{key}.path=none",
            f"{key}.layer=none",
            f"{key}.database={database}",
            f"{key}.table=gis.{name}",
        ]
    outages = sql.Identifier("gis", f"outages {ODD_NAME}").as_string()
    query = f"SELECT * FROM {outages} WHERE outage_id::text LIKE '%';"
    return [*overrides, "inputs.outages.table=none", f"inputs.outages.query={query}"]


def test_the_plan_equals_the_one_from_files_and_no_password_leaks(
    database, from_database, prefect_env, town_config, town_folder, tmp_path
):
    overrides = [*LOOSE, *from_database, f"postgis.database={database}", "postgis.schema_name=published"]
    done = riskpipe_apart("run", town_config, "--out", tmp_path, *options(overrides), env=prefect_env)
    assert_same_tables(tmp_path, town_folder, but=["findings", "plan_inputs"])  # these name their sources
    works = pyogrio.read_info(town_config.with_name("surroundings.gpkg"), layer="gas_works")["features"]
    assert len(open_results(tmp_path).tables["plan_inputs"]) == works > 0

    plan = open_results(town_folder).tables["replacements"]
    query = "SELECT cable_id, year, cost, ST_SRID(geom), ST_Length(geom) FROM published.latest_replacements"
    ids, years, costs, srids, lengths = zip(*execute(database, f"{query} ORDER BY row_id"), strict=True)
    assert (list(ids), list(years), set(srids)) == (list(plan["cable_id"]), list(plan["year"]), {28992})
    assert [costs, lengths] == [pytest.approx(list(plan["cost"])), pytest.approx(list(plan.length))]

    assert PASSWORD not in done.stdout + done.stderr + str(execute(database, "SELECT * FROM published.runs"))
    files = [*tmp_path.rglob("*"), *Path(prefect_env["PREFECT_HOME"]).rglob("*")]
    assert not [file for file in files if file.is_file() and PASSWORD.encode() in file.read_bytes()]


@pytest.mark.usefixtures("tables_only")
def test_a_changed_table_is_never_served_stale(database, from_database, town_config, tmp_path):
    outages = sql.Identifier("gis", f"outages {ODD_NAME}").as_string()
    execute(database, f"CREATE TABLE gis.growing AS SELECT * FROM {outages}")
    overrides = [*from_database, "inputs.outages.query=SELECT * FROM gis.growing", *BARE]

    def run():
        return run_directly(town_config, tmp_path, *overrides)

    first = run()
    assert "forecast" in run().run["reused"]
    execute(database, "DELETE FROM gis.growing WHERE started > '2024-01-01'")
    last = run()
    assert "forecast" not in last.run["reused"]
    assert len(last.tables["outages"]) < len(first.tables["outages"])


def test_earlier_cycles_are_kept_and_a_failure_publishes_nothing(database, town_folder):
    results = open_results(town_folder)
    schema = sql.Identifier(ODD_NAME).as_string()
    for cycle in ("draft", "final"):
        publish_to_postgis(results, PostgisSettings(database=database, schema_name=ODD_NAME, cycle=cycle))
    unstorable = results.tables["findings"].assign(value="\0")
    with pytest.raises(InputError, match="Nothing was published"):
        broken = Results({**results.tables, "findings": unstorable}, results.run)
        publish_to_postgis(broken, PostgisSettings(database=database, schema_name=ODD_NAME))

    cost = pytest.approx(results.run["plan"]["cost"])
    spend = execute(database, f"SELECT cycle, sum(cost) FROM {schema}.spend_by_cycle GROUP BY 1 ORDER BY 1")
    assert spend == [("draft", cost), ("final", cost)]
    for name, table in results.tables.items():
        assert execute(database, f'SELECT count(*) FROM {schema}."{name}"') == [(2 * len(table),)]


def test_a_table_that_is_not_ours_is_not_written_to(database, town_folder):
    execute(database, "CREATE SCHEMA theirs; CREATE TABLE theirs.cables (id text)")
    with pytest.raises(InputError, match="did not make"):
        publish_to_postgis(
            open_results(town_folder), PostgisSettings(database=database, schema_name="theirs")
        )


def test_values_arrive_whole(database):
    query = """SELECT '007' AS "Id", E'two\\nlines, "é"' AS note, NULL AS absent, 'NA' AS code,
               0.1::float8 AS x,
               ST_GeomFromText('CIRCULARSTRING Z (0 0 1, 1 1 1, 2 0 1)', 28992) AS shape -- a half circle"""
    frame = read_database(Source(database=database, query=query))
    assert frame[["Id", "note", "code", "x"]].iloc[0].tolist() == ["007", 'two\nlines, "é"', "NA", "0.1"]
    assert frame["absent"].isna().all()
    assert (frame.crs.to_epsg(), frame.length[0]) == (28992, pytest.approx(3.1416, abs=0.001))


def test_a_table_past_the_limit_is_refused_before_it_has_arrived(database, monkeypatch):
    monkeypatch.setattr("riskpipe.limits.MAX_ROWS", 10)
    assert len(read_database(Source(database=database, query="SELECT generate_series(1, 10)"))) == 10
    with pytest.raises(InputError, match="too large"):
        read_database(Source(database=database, query="SELECT generate_series(1, 1000000000)"))


def test_a_utilitys_own_srid(database):
    execute(
        database,
        """INSERT INTO spatial_ref_sys (srid, auth_name, srtext)
           SELECT 990001, 'ours', srtext FROM spatial_ref_sys WHERE srid = 26917""",
    )
    known, unknown = (
        read_database(Source(database=database, query=f"SELECT ST_Point(1, 2, {srid})"))
        for srid in (990001, 990002)
    )
    assert (known.crs.name, unknown.crs) == ("NAD83 / UTM zone 17N", None)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT * FROM gis.absent", "does not exist"),
        ("SELECT nextval('gis.counter')", "read-only"),
        ("SELECT ST_Point(0, 0) AS a, ST_Point(0, 0) AS b", "several geometry columns"),
        ("SELECT ST_Point(0, 0, 4326) UNION ALL SELECT ST_Point(0, 0, 28992)", "mixes the SRIDs"),
    ],
)
def test_a_bad_query_is_bad_input(database, query, message):
    execute(database, "CREATE SEQUENCE IF NOT EXISTS gis.counter")
    with pytest.raises(InputError, match=message):
        read_database(Source(database=database, query=query))


def test_a_wrong_password_says_where_it_belongs(database, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", "mistaken")
    with pytest.raises(InputError, match="PGPASSWORD") as caught:
        read_database(Source(database=database, table="gis.any"))
    assert "mistaken" not in str(caught.value)


@pytest.mark.parametrize("name", ["cables", "outages", "connections"])
def test_the_example_queries_give_our_columns(database, name):
    from riskpipe.schema import inputs

    execute(
        database,
        """CREATE TABLE IF NOT EXISTS gis.cable (asset_nr text, laid_on date, removed_on date, type_nr int,
               switch_open bool, district text, voltage_kv real, geom geometry);
           CREATE TABLE IF NOT EXISTS gis.cable_type (type_nr int, insulation text);
           CREATE TABLE IF NOT EXISTS gis.supply_point (meter_point_nr text, postcode text, house_number text,
               tariff_group text, yearly_kwh real, disconnected_on date, geom geometry);
           CREATE TABLE IF NOT EXISTS oms.fault (fault_nr int, began_at timestamptz, restored_at timestamptz,
               cause text, customers_off int);
           CREATE TABLE IF NOT EXISTS oms.call (fault_nr int, called_at timestamp, postcode text,
               house_number text)""",
    )
    query = (ROOT / "sql" / "postgis" / f"extract_{name}.sql").read_text(encoding="utf-8")
    declared = getattr(inputs, name.upper())
    found = set(read_database(Source(database=database, query=query))) - {"geometry"}
    assert {column.name for column in declared.columns if column.required} <= found <= set(declared.names)
