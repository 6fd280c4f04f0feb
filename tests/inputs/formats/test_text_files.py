import gzip
import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from pandas.testing import assert_frame_equal

from riskpipe import limits
from riskpipe.errors import InputError
from tests.inputs.files import REGISTER, content, found, read

ACCENTED = REGISTER.replace("XLPE", "Öl-Papier")
HEADER, *ROWS = ACCENTED.splitlines()
SAVED = {
    "byte-order mark": ACCENTED.encode("utf-8-sig"),
    "utf-16": ACCENTED.encode("utf-16"),
    "unmarked utf-16": ACCENTED.encode("utf-16-be"),
    "cp1252": ACCENTED.encode("cp1252"),
    "decomposed accents": ACCENTED.replace("Ö", "O\u0308"),
    "windows lines": ACCENTED.replace("\n", "\r\n"),
    "semicolons and decimal commas": ACCENTED.replace(",", ";")
    .replace("1250.25", "1.250,25")
    .replace("0.5", "0,5"),
    "tabs": ACCENTED.replace(",", "\t"),
    "excel's sep line": "sep=|\n" + ACCENTED.replace(",", "|"),
    "titles": "Cable register, north; 2024\n\nExported,1 May,,\n" + ACCENTED,
    "empty rows": ACCENTED.replace("PILC\n", "PILC\n\n,,,\n"),
    "headers as typed": ACCENTED.replace(HEADER, " Segment ID ,INSTALLED,Length (m),Material"),
    "spaces and quotes": ACCENTED.replace("A,", ' "A" , '),
    "total and remark": ACCENTED + "Total,,1380.75,\n3 rows selected.\n",
    "units": "\n".join([HEADER, ",yyyy,[m],", *ROWS]),
    "joined exports": "\n".join([HEADER, ROWS[0], HEADER, *ROWS[1:]]),
    "another order": "\n".join([HEADER, *reversed(ROWS)]),
    "gzip": gzip.compress(ACCENTED.encode()),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_result(tmp_path, name):
    clean = read(tmp_path, ACCENTED).segments
    assert clean["length_m"].tolist() == [100.5, 1250.25, 30]
    assert_frame_equal(content(read(tmp_path, SAVED[name]).segments), content(clean))


def test_rows_are_the_lines_of_the_file(tmp_path):
    text = 'A title\nsegment_id,installed,length_m,remark\nA,1960,1,"two\nlines"\n\nB,soon,2,\nC,1970,3,\n'
    inputs = read(tmp_path, text)
    assert inputs.segments["row"].tolist() == [3, 6, 7]
    finding = found(inputs, "not a date").iloc[0]
    assert finding[["file", "row", "record_id", "column", "value"]].tolist() == [
        "cables.csv",
        6,
        "B",
        "installed",
        "soon",
    ]


def test_a_row_of_another_length_is_listed(tmp_path):
    inputs = read(tmp_path, REGISTER + "D,1960,100,5,\nE,1960,7\n")
    assert [found(inputs, words)["row"].tolist() for words in ("more cells", "fewer cells")] == [[5], [6]]


def test_a_record_that_starts_like_a_total_is_kept(tmp_path):
    assert (
        len(read(tmp_path, outages="cause,started,asset_id,customers\nTotal loss,2020-01-05,1,\n").outages)
        == 1
    )


def test_an_outage_with_only_its_start_is_no_remark(tmp_path):
    assert len(read(tmp_path, outages="started,asset_id\n5 Jan 2020 10:00,\n2020-01-06,A\n").outages) == 2


def test_an_assumed_code_page_is_reported_and_can_be_set(tmp_path):
    data = REGISTER.replace("XLPE", "Pryž").encode("cp1250")
    assert len(found(read(tmp_path, data), "not UTF-8")) == 1
    russian = REGISTER.replace("XLPE", "Бумага").encode("cp1251")
    assert read(tmp_path, (russian, {"encoding": "cp1251"})).segments["material"][1] == "Бумага"
    with pytest.raises(InputError, match=r"row 3, column 'material'.*`encoding`"):
        read(tmp_path, russian)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (REGISTER.replace("100.5", "100,5"), "row 2: 5 cells stand under 4 column names"),
        (REGISTER.replace("XLPE", '"XLPE'), "row 3: a quotation mark"),
        (REGISTER.replace("30,PILC", '30,"PILC'), "row 4: a quotation mark"),
        (REGISTER.replace("5,PILC", '5,"PILC').replace("XLPE", 'XLPE"'), "row 2: a quotation mark"),
        ("segment_id;installed;length_m\nA;1960;1.250\n", r"row 2, column 'length_m'.*decimal ="),
        ("segment_id,installed,length_m\nA,01/02/1960,5\n", r"row 2, column 'installed'.*date_order"),
        ("segment_id,installed,length_m,length_m\nA,1960,1,2\n", "'length_m' more than once"),
        ("segment_id,installed,length_m\nA,1960,long\nB,1961,short\n", "2 of the column's 2 values"),
        ("segment_id,instaled,length_m\nA,1960,1\n", "no column 'installed'. Did you mean 'instaled'"),
        ("segment_id,installed\nA,1960\n", "no line and no length"),
        ("<html><table></table></html>", "not a table in plain text"),
        (HEADER, "has no rows"),
        ("", "is empty"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "cables.csv").write_text(REGISTER)
    with pytest.raises(InputError, match=r"no file .*Did you mean 'cables.csv'"):
        read(tmp_path, tmp_path / "cable.csv")


def test_a_log_may_be_split_over_files_that_differ(tmp_path):
    folder = tmp_path / "log [old]"
    folder.mkdir()
    (folder / "2019.csv").write_text("started,asset_id,cause\n2019-05-01,A,Ageing\n2019-06-01,B,Ageing\n")
    (folder / "2020.csv").write_text("Asset_ID;Started\nB;20.05.2020\n")
    inputs = read(tmp_path, outages=folder / "*.csv")
    assert inputs.outages["file"].tolist() == ["2019.csv", "2019.csv", "2020.csv"]
    assert inputs.outages["started"].dt.day.tolist() == [1, 1, 20]
    assert found(inputs, "lacks a column")[["file", "column"]].values.tolist() == [["2020.csv", "cause"]]


def test_a_zip_needs_a_layer_only_if_it_holds_several_tables(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "export.zip", "w") as archive:
        archive.writestr("data/north.csv", REGISTER)
        archive.writestr("readme.txt", "An export")
    assert len(read(tmp_path, path).segments) == 3
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("data/south.csv", f"{HEADER}\nD,1980,5,PVC\n")
    with pytest.raises(InputError, match=r"`layer` in \[inputs.cables\] to one of: north.csv, south.csv"):
        read(tmp_path, path)
    assert len(read(tmp_path, (path, {"layer": "south.csv"})).segments) == 1
    assert len(read(tmp_path, (path, {"layer": "*.csv"})).segments) == 4


def test_a_workbook_with_a_cover_a_title_and_mixed_cells(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "register.xlsx") as book:
        book.add_worksheet("Cover").write(0, 0, "About this export")
        sheet = book.add_worksheet("Data")
        sheet.write(0, 1, "Register")
        sheet.write_row(2, 1, ["segment_id", "installed", "length_m", "material"])
        sheet.write_row(3, 1, [123, 1960, 1.234])
        sheet.write_row(4, 1, ["007", "", "2,5"])
        sheet.write_datetime(4, 2, pd.Timestamp("1975-06-15"), book.add_format({"num_format": "dd/mm/yyyy"}))
        sheet.merge_range(3, 4, 4, 4, "PILC")
    segments = read(tmp_path, path).segments
    assert segments[["segment_id", "length_m", "material", "row"]].values.tolist() == [
        ["007", 2.5, "PILC", 5],
        ["123", 1.234, "PILC", 4],
    ]
    assert segments["installed"].astype(str).tolist() == ["1975-06-15", "1960-01-01"]


def test_a_sheet_with_a_cell_in_the_far_corner_is_refused(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "register.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "segment_id")
        sheet.write(1_000_000, 16_000, "x")
    with pytest.raises(InputError, match="cells in a sheet"):
        read(tmp_path, path)


@pytest.mark.parametrize(
    ("limit", "what"), [("MAX_ROWS", "rows"), ("MAX_TEXT_BYTES", "bytes"), ("MAX_COLUMNS", "columns")]
)
def test_input_past_a_limit_is_refused(tmp_path, monkeypatch, limit, what):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"too large: .* {what}, where the limit is 2"):
        read(tmp_path)


def test_an_archive_that_unpacks_beyond_reason_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RATIO_FREE_BYTES", 10_000)
    blank = b"\n" * 3_000_000
    with zipfile.ZipFile(zipped := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("cables.csv", blank)
    for data in (zipped.getvalue(), gzip.compress(blank)):
        with pytest.raises(InputError, match=r"too large: .*unpacked"):
            read(tmp_path, data)
        with pytest.raises(InputError, match="damaged"):
            read(tmp_path, data[:40])


def test_header_row_overrules_a_title_that_looks_like_the_header(tmp_path):
    text = "segment_id,installed,length_m,material\nof old\n\nsegment_id,length_m,installed\nA,12,1960\n"
    segments = read(tmp_path, (text, {"header_row": 4})).segments
    assert segments[["segment_id", "length_m", "row"]].values.tolist() == [["A", 12, 5]]
    with pytest.raises(InputError, match=r"no row of column names.*`header_row`"):
        read(tmp_path, (text, {"header_row": 3}))


def test_delimiter_names_one_that_is_not_recognised(tmp_path):
    text = "segment_id~installed~length_m\nA~1960~12,5\n"
    with pytest.raises(InputError):
        read(tmp_path, text)
    assert read(tmp_path, (text, {"delimiter": "~"})).segments["length_m"].tolist() == [12.5]


def test_decimal_and_date_order_settle_what_the_file_leaves_open(tmp_path):
    text = "segment_id;installed;length_m\nA;01/02/1960;1.250\n"
    for settings, expected in (
        ({"decimal": ",", "date_order": "day_first"}, [2, 1250]),
        ({"decimal": ".", "date_order": "month_first"}, [1, 1.25]),
    ):
        (segment,) = read(tmp_path, (text, settings)).segments.itertuples()
        assert [segment.installed.month, segment.length_m] == expected
