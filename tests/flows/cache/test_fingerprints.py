"""The size limits hold before a file is hashed or read."""

import gzip
import os
import zipfile
from pathlib import Path

import pytest

from riskpipe import limits
from riskpipe.config.inputs import Source
from riskpipe.errors import InputError
from riskpipe.flows.cache import packing
from riskpipe.flows.cache.fingerprints import FileHashes
from tests.inputs.files import REGISTER, read


@pytest.mark.parametrize(
    ("name", "content", "limit"),
    [
        ("a.csv", REGISTER.encode(), "MAX_TEXT_BYTES"),
        ("a.geojson", b'{"type": "FeatureCollection", "features": []}', "MAX_TEXT_BYTES"),
        ("a.json", b'[{"segment_id": "A"}]', "MAX_TEXT_BYTES"),
        ("a.xls", b"\xd0\xcf\x11\xe0" * 9, "MAX_WORKBOOK_BYTES"),
        ("a.csv.gz", gzip.compress(REGISTER.encode(), mtime=0), "MAX_UNPACKED_BYTES"),
    ],
    ids=["text", "GeoJSON", "JSON records", "workbook", "archive"],
)
def test_an_oversized_file_is_not_hashed(tmp_path, monkeypatch, name, content, limit):
    (tmp_path / name).write_bytes(content)
    source = Source(path=tmp_path / name)
    monkeypatch.setattr(limits, limit, len(content))
    assert FileHashes().of(source)
    monkeypatch.setattr(limits, limit, len(content) - 1)
    with pytest.raises(InputError, match="too large"):
        (hashes := FileHashes()).of(source)
    assert not hashes.paths


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_file_without_an_end_is_not_hashed(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    assert FileHashes().of(Source(path=pipe)) == {}
    with pytest.raises(InputError, match="a pipe"):
        read(tmp_path, pipe)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r", "\r\n"])
def test_rows_are_counted_before_reading_whatever_ends_them(tmp_path, monkeypatch, end, encoding):
    content = REGISTER.replace("\n", end).encode(encoding)
    monkeypatch.setattr(limits, "MAX_ROWS", 4)
    assert len(read(tmp_path, content).segments) == 3
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    monkeypatch.delattr(Path, "read_bytes")
    with pytest.raises(InputError, match="too large: 4 rows"):
        read(tmp_path, content)


def test_a_stored_stage_that_could_unpack_to_any_size_is_not_loaded(tmp_path):
    packing.save(packing.pack([1]), tmp_path / "ours.zip")
    assert packing.load(tmp_path / "ours.zip") == [1]
    with zipfile.ZipFile(tmp_path / "theirs.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("outline.json", "1")
    with pytest.raises(ValueError, match="compress"):
        packing.load(tmp_path / "theirs.zip")
