"""Tables as people save them, and as they come back."""

import csv
import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import dpedmodel as dm

CLEAN = 'Kind,Note,Times\ncafé,"one, two",2\nb,x,1\n'
pytestmark = pytest.mark.lowest
ROWS = [["café", "one, two", "2"], ["b", "x", "1"], ["café", "one, two", "2"]]


def scheduled(data, **options):
    Path("in.csv").write_bytes(data.encode() if isinstance(data, str) else data)
    return dm.schedule("in.csv", "kind", 1, count="times", **options).table.rows


@pytest.mark.filterwarnings("ignore::dpedmodel.InputWarning")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_encodings_newlines_and_delimiters(here, encoding, newline, delimiter):
    text = CLEAN.replace(",", delimiter).replace(f"one{delimiter}", "one,").replace("\n", newline)
    assert scheduled(text.encode(encoding)) == ROWS


@pytest.mark.parametrize(
    "text",
    [
        "Week 12, final\n\n" + CLEAN,
        "Kind\n" + CLEAN,
        "Sorted by:,Kind,Times\n" + CLEAN,
        "Grouped by,Kind\n" + CLEAN,
        "sep=,\n" + CLEAN,
        CLEAN.replace("\nb", "\n\n,,\nb") + "\n \n",
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("Kind,Note,Times", " KIND ,,times"),
        CLEAN.replace(",", ", ").replace(",  ", ", "),
    ],
)
def test_layouts(here, text):
    assert [[cell.strip() for cell in row] for row in scheduled(text)] == ROWS


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_line_break_inside_quotes_comes_back(here, newline):
    scheduled(CLEAN.replace("one, two", "one\ntwo").replace("\n", newline))
    dm.schedule("in.csv", "kind", 0).save("out.csv")
    assert f'"one{newline}two"'.encode() in Path("out.csv").read_bytes()


@pytest.mark.parametrize("two", ["2.0", '"2,00"', " 2 ", "+2", "2E+00", "\uff12"])
def test_counts(here, two):
    assert len(scheduled(CLEAN.replace("2", two))) == 3


def test_other_code_pages_are_asked_for(here):
    data = CLEAN.replace("café", "пиво").encode("cp1251")
    with pytest.raises(dm.InputError, match="--encoding"):
        scheduled(data)
    assert scheduled(data, encoding="cp1251")[0][0] == "пиво"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ("Kinds,Times\na,1", "did you mean 'Kinds'"),
        ("kind,kind,times\na,b,1", "columns 1 and 2 are both named"),
        ("kind,times\na,1,extra", "row 2, column 3"),
        ('kind,times\n"a,1\nb,1', "row 2: a quote is never closed"),
        ("kind,times\na,1\nkind,times", "row 3: the header appears again"),
        ("kind,times\na,1\nb,2\nTotal,3", "row 4, column 'times': this 'Total' row is the sum"),
        ("kind,times\na,1\na,2\na Total,3\nb,1", "row 4, column 'times': this 'a Total' row is the sum"),
        ("kind,times\na\0,1", "line 2: a NUL byte"),
        ("PK\x03\x04", "cannot read it as an xlsx"),
    ],
)
def test_what_is_ambiguous_gets_a_message(here, text, message):
    with pytest.raises(dm.InputError, match=message):
        scheduled(text)


ORDINARY = ["-5", "+44 20", "007", "1e3", " padded ", "<r>x</r>", "a\r\nb", "http://example.org"]
FORMULAS = ["=1+1", "@SUM(A1)", "+cmd|x", "-1+A1", "\t=1"]


def test_csv_cells_never_become_formulas(here):
    notes = dm.schedule([{"kind": "a", "x": x} for x in ORDINARY + FORMULAS], "kind", 0).save("out.csv")
    with open("out.csv", newline="") as file:
        assert [row["x"] for row in csv.DictReader(file)] == ORDINARY + [f"'{x}" for x in FORMULAS]
    assert "5 cells" in notes[0]


def test_xlsx_cells_stay_text(here):
    dm.schedule([{"kind": "a", "x": x} for x in ORDINARY + FORMULAS], "kind", 0).save("out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(x, "s") for x in ORDINARY + FORMULAS]


def test_xlsx_holds_what_xml_cannot(here):
    rows = [{"kind": "a", "x": x} for x in ("bell\x07", "_x0041_", datetime.time(8, 30), datetime.date(2026, 3, 1))]
    dm.schedule(rows, "kind", 0).save("out.xlsx")
    assert dm.schedule("out.xlsx", "kind", 0).records == rows


def test_number_formats_come_back(here):
    book = openpyxl.load_workbook(workbook(One=[["kind", "code"], ["a", 7]]))
    book["One"]["B2"].number_format = '"<"000'
    book.save("in.xlsx")
    dm.schedule("in.xlsx", "kind", 0).save("out.xlsx")
    assert openpyxl.load_workbook("out.xlsx").active["B2"].number_format == '"<"000'


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("in.xlsx")
    return "in.xlsx"


def test_a_workbook_keeps_its_types(here):
    row = ["a", 2.0, datetime.datetime(2026, 3, 1, 8, 30), "007", True, 0.25]
    source = workbook(Ads=[["A title"], [], ["Kind", "Times", "When", None, "Paid", "Share"], row])
    dm.schedule(source, "kind", 0, count="times").save("out.xlsx")
    assert list(openpyxl.load_workbook("out.xlsx").active.values)[1:] == [tuple(row)] * 2


def test_workbooks_that_need_a_choice(here):
    source = workbook(One=[["kind"], ["a"]], Two=[["kind"], ["b"]])
    with pytest.raises(dm.InputError, match="--sheet"):
        dm.schedule(source, "kind", 0)
    assert dm.schedule(source, "kind", 0, sheet="two").records == [{"kind": "b"}]
    with pytest.raises(dm.InputError, match="cell A2: its formula was never computed"):
        dm.schedule(workbook(One=[["kind"], ["=1+1"]]), "kind", 0)


def test_each_cell_keeps_its_own_format(here):
    book = openpyxl.load_workbook(workbook(One=[["kind", "x"], ["a", 7], ["a", 2.5], ["b", 3.5]]))
    for cell, pattern in zip(book["One"]["B"][1:], ["000", '"€"0.00', '"$"0.00'], strict=True):
        cell.number_format = pattern
    book.save("in.xlsx")
    found = dm.schedule("in.xlsx", "kind", 1)
    found.save("out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active["B"][1:]
    assert [(cell.value, cell.number_format) for cell in cells] == [(7, "000"), (3.5, '"$"0.00'), (2.5, '"€"0.00')]
    assert "without their formats" in found.save("out.csv")[0]
    assert Path("out.csv").read_text().split() == ["kind,x", "a,007", "b,3.5", "a,2.5"]


def test_a_merged_cell_belongs_to_every_row_that_it_spans(here):
    book = openpyxl.load_workbook(workbook(One=[["Songs"], ["kind", "x"], ["a", 1], [None, 2], ["b", 3]]))
    book["One"].merge_cells("A1:B1")
    book["One"].merge_cells("A3:A4")
    book.save("in.xlsx")
    found = dm.schedule("in.xlsx", "kind", 1)
    assert found.table.rows == [["a", 1], ["b", 3], ["a", 2]]
    assert "1 merged cell" in found.notes[-1]


def test_a_typo_is_sought_on_every_sheet(here):
    with pytest.raises(dm.InputError, match=r"sheet 'Rota'.* did you mean 'Nurse'"):
        dm.schedule(workbook(Notes=[["hello"]], Rota=[["Nurse"], ["a"]]), "nurs", 0)


def test_values_from_python_are_written_as_what_they_are(here):
    cells = [np.int64(3), np.float64(0.5), Decimal("1.10"), datetime.timedelta(hours=30), float("nan")]
    found = dm.schedule([{"kind": "a", "x": x} for x in cells], "kind", 0)
    found.save("out.csv")
    assert Path("out.csv").read_text().split()[1:] == ["a,3", "a,0.5", "a,1.10", "a,30:00:00", "a,"]
    found.save("out.xlsx")
    assert [x for _, x in openpyxl.load_workbook("out.xlsx").active.values][1:] == [3, 0.5, 1.1, cells[3], None]


def test_a_schedule_is_not_saved_over_its_table(here):
    scheduled(CLEAN)
    with pytest.raises(dm.InputError, match="refusing to write over"):
        dm.schedule("in.csv", "kind", 0).save("in.csv")
