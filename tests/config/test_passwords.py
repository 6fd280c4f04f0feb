"""No setting holds a password, and no message repeats one. Nothing here connects."""

import pytest

from riskpipe.config.loading import load_config
from riskpipe.errors import InputError
from tests.support import riskpipe

SECRETS = [
    "PG:postgresql://me:sesame@db/gis",
    "PG:host=db password='open sesame'",
    "jdbc:postgresql://me:sesame@db:5432/gis",
    "jdbc:postgresql://db/gis?user=me&password=sesame",
    "host=db oauth_client_secret=sesame",
    "host=db sslpassword=sesame",
    "host=db scram_client_key=sesame",
    "dbname=postgresql://me:sesame@db/gis",
    "postgresql://me:open@sesame@db/gis",
    "Server=db;Uid=me;Pwd=sesame",
]
OTHER_FORMS = ["jdbc:oracle:thin:me/sesame@db:1521", "me:sesame@db/gis", "postgres://db?p%61ssword=sesame"]
SETTINGS = ["postgis.database", "inputs.cables.path", "execution.dask_scheduler", "inputs.cables.query"]


@pytest.fixture
def config(tmp_path):
    (tmp_path / "riskpipe.toml").touch()
    return tmp_path / "riskpipe.toml"


@pytest.mark.parametrize(
    ("setting", "value"),
    [*((s, value) for s in SETTINGS for value in SECRETS), *((SETTINGS[0], value) for value in OTHER_FORMS)],
)
def test_a_secret_is_refused_and_not_repeated(config, setting, value):
    with pytest.raises(InputError, match="PGPASSWORD") as caught:
        load_config(config, [f"{setting}={value}"])
    assert "sesame" not in str(caught.value)


@pytest.mark.parametrize(
    "database",
    [
        "service=gis",
        "host = db port=5432 dbname='our assets' passfile=C:/keys/pgpass.conf options='-c search_path=gis'",
        "postgresql://me@db:5432/gis?sslmode=require",
        "postgres://[::1]:5432/gis",
        "postgresql://%2Fvar%2Frun/gis",
    ],
)
def test_a_connection_without_a_secret_is_kept(config, database):
    assert load_config(config, [f"postgis.database={database}"]).postgis.database == database


@pytest.mark.slow
@pytest.mark.parametrize("command", ["init", "check"])
def test_a_connection_given_in_the_place_of_a_file_is_not_repeated(tmp_path, command):
    done = riskpipe(command, SECRETS[0], status=2, cwd=tmp_path)
    assert "sesame" not in done.stdout + done.stderr
