import json

import pytest

from riskpipe.errors import InputError
from tests.inputs.files import read, values

RECORDS = [
    {
        "outage_id": 9007199254740993,
        "started": "2022-03-02T10:00:00",
        "duration_min": 60.125,
        "asset": {"id": "A"},
    },
    {
        "outage_id": 9007199254740995,
        "started": "2023-05-04T09:00:00",
        "duration_min": 90,
        "asset": {"id": "C"},
    }
    | {"planned": True, "cause": None},
]


def outages(tmp_path, text, name="log.json", encoding="utf-8", **settings):
    (tmp_path / name).write_text(text, encoding=encoding)
    return read(tmp_path, outages=(tmp_path / name, settings)).outages


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (json.dumps(RECORDS), {}),
        (json.dumps(RECORDS, indent=1), {"encoding": "utf-16"}),
        (json.dumps({"links": [{"href": "next"}], "result": {"rows": RECORDS}}), {}),
        (json.dumps({"old": RECORDS[:1], "all": RECORDS}), {"layer": "all"}),
        (json.dumps([{"recordid": "r", "fields": record} for record in RECORDS]), {}),
        ("\n".join(map(json.dumps, RECORDS)), {"name": "log.jsonl"}),
        ("\n".join(map(json.dumps, RECORDS)), {}),
    ],
)
def test_records_in_any_wrapping(tmp_path, text, options):
    table = outages(tmp_path, text, **options)
    assert table[["outage_id", "duration_min", "asset_id", "row"]].values.tolist() == [
        ["9007199254740993", 60.125, "A", 1],
        ["9007199254740995", 90, "C", 2],
    ]
    assert values(table["set_aside"]) == [None, "planned"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(RECORDS, indent=1)[:-9], r"log.json, line \d+, character \d+: this is not valid JSON"),
        ('{"a": [1, 2]}', "holds no list of records"),
        ("[" * 100_000, "holds no list of records"),
        (json.dumps({"a": RECORDS, "b": RECORDS}), "Set `layer` in .* to one of: a, b"),
    ],
    ids=["cut", "numbers", "nested", "two lists"],
)
def test_what_cannot_be_read_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        outages(tmp_path, text)
