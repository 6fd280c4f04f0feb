"""Where the tests find their data and tools."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "sample_data"


def require(available, what):
    """Skip on a user's machine that lacks something; fail in CI, which must run every test."""
    if available:
        return
    if os.environ.get("CI"):
        pytest.fail(f"CI needs {what}")
    pytest.skip(f"needs {what}")


def shared(relative):
    """A file or folder of the public material that lies beside the checkout."""
    path = ROOT.parent / "shared" / relative
    require(path.exists(), f"../shared/{relative}")
    return path
