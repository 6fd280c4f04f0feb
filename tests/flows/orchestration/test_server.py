"""A Prefect server that refuses. It is a stand-in that the test starts on loopback."""

import pytest

from tests.flows.servers import listener
from tests.support import SAMPLE, riskpipe_apart


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "open_paths"),
    [("run", ()), ("serve", ("health",)), ("run", ("health", "flows/filter"))],
    ids=["a proxy refuses everything", "only the health check is open", "only reading is allowed"],
)
def test_a_server_that_wants_credentials_gets_a_true_message(tmp_path, command, open_paths):
    with listener(lambda path: 200 if path.endswith(open_paths) else 401) as (port, _):
        env = {"PREFECT_HOME": str(tmp_path), "PREFECT_API_URL": f"http://127.0.0.1:{port}/api"}
        done = riskpipe_apart(command, SAMPLE / "riskpipe.toml", "--out", tmp_path / "out", status=2, env=env)
    assert "answered 401" in done.stderr
    assert "PREFECT_API_AUTH_STRING" in done.stderr
    assert "Traceback" not in done.stderr
