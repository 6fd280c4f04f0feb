"""A real PostgreSQL with PostGIS, which the tests start on loopback."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

from tests.flows.servers import free_port
from tests.support import require

PASSWORD = "not-for-the-logs"


@contextmanager
def running_database():
    """The connection string. The server asks for a password, which is in the environment."""
    programs = sorted(Path("/usr/lib/postgresql").glob("*/bin"))
    require(programs and list(Path("/usr/share/postgresql").glob("*/extension/postgis.control")), "PostGIS")
    user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    port = free_port()
    with tempfile.TemporaryDirectory() as home, pytest.MonkeyPatch.context() as patch:
        Path(home, "password").write_text(PASSWORD)
        if user:
            shutil.chown(home, user)

        def postgres(program, *arguments):
            command = [programs[-1] / program, "-D", "data", *arguments]
            subprocess.run(command, user=user, cwd=home, check=True, stdout=subprocess.DEVNULL)

        postgres("initdb", "-U", "planner", "--pwfile=password", "--auth=scram-sha-256", "-E", "UTF8", "-N")
        options = f"-h 127.0.0.1 -p {port} -k {home} -F"
        postgres("pg_ctl", "-o", options, "-l", "log", "-w", "start")
        try:
            patch.setenv("PGPASSWORD", PASSWORD)
            address = f"host=127.0.0.1 port={port} user=planner dbname=postgres"
            execute(address, "CREATE EXTENSION postgis; CREATE SCHEMA gis; CREATE SCHEMA oms")
            yield address
        finally:
            postgres("pg_ctl", "-m", "immediate", "-w", "stop")


def execute(database, statement):
    with psycopg.connect(database) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None
