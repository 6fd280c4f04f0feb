"""A `!` in a path, which pyogrio takes for the separator of an archive."""

from pathlib import Path

import pytest

from riskpipe.errors import InputError
from tests.inputs.files import line, lines, read


def register(folder, name):
    (folder / "plain").mkdir()
    lines([line()]).to_file(folder / "plain" / name)
    return (folder / "plain").rename(folder / "at last!") / name


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson"])
def test_a_folders_name_may_have_one(tmp_path, name):
    assert list(read(tmp_path, register(tmp_path, name)).segments["segment_id"]) == ["S0"]


def test_where_no_link_can_be_made_the_message_is_true(tmp_path, monkeypatch):
    def refused(*_, **__):
        raise PermissionError

    monkeypatch.setattr(Path, "symlink_to", refused)
    with pytest.raises(InputError, match=r"`!`.*Rename"):
        read(tmp_path, register(tmp_path, "a.gpkg"))


def test_so_it_is_for_one_in_a_files_own_name(tmp_path):
    path = register(tmp_path, "a.gpkg")
    with pytest.raises(InputError, match=r"`!`.*Rename"):
        read(tmp_path, path.rename(tmp_path / "new!.gpkg"))
