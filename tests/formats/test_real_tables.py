"""Files that once lost rows, changed cells or were refused."""

import csv
import random
import re
import zipfile
from collections import Counter
from pathlib import Path

import openpyxl
import pytest
from support import CASES

import dpedmodel as dm
from dpedmodel.formats.tables import read_table

pytestmark = pytest.mark.lowest


def rows(name, column):
    return read_table(CASES / name, [column]).rows


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("headerless.csv", "--by 3", "row 1 above it is as full.*--no-header"),
        ("headerless.csv", "--by 4 --no-header", "the columns are 1 to 3"),
        ("nohead.txt", "--by name", "--no-header"),
        ("nohead.txt", "--by Bob", "--no-header"),
        ("two_cols.csv", "--by word,ink", "'word' and 'ink' are separate columns"),
        ("xlsxwriter_formula.xlsx", "--by Kind --count Plays", "cell B2: its formula was never computed"),
        ("sjis.csv", "--by Artist", "cp932 gives '宇多田'.*--encoding"),
    ],
)
def test_what_would_lose_rows_is_refused(cli, name, options, message):
    ran = cli("schedule", CASES / name, *options.split(), "--gap", 1)
    assert (ran.code, ran.out) == (2, "")
    assert re.search(message, ran.err)


def test_without_a_header_every_row_is_data(cli):
    ran = cli("schedule", CASES / "headerless.csv", "--by", 3, "--gap", 1, "--no-header")
    assert sorted(ran.out.split()) == (CASES / "headerless.csv").read_text().split()
    dm.schedule(CASES / "nohead.txt", "1", 1, header=False).save("out.xlsx")
    assert len(list(openpyxl.load_workbook("out.xlsx").active.values)) == 5


@pytest.mark.parametrize(
    ("name", "column", "at", "cells"),
    [
        ("strict.xlsx", "Kind", 0, ["a", "b", "c"]),
        ("err_prefixed.xlsx", "Kind", 0, ["#N/A", "b", "c"]),
        ("spill.xlsx", "Kind", 0, ["#SPILL!", "b", "c"]),
        ("esc.xlsx", "Kind", 2, ["a\x01b\r\nc", "_x0041_ _x000D_", "  pad "]),
        ("hugedate.xlsx", "Kind", 2, [20250304, 4915112345678, 1e20]),
        ("table.ods", "Artist", 0, ["a", "a", "b"]),
        ("tab_quotes.txt", "Artist", 0, ['"Heroes"', '"Odd" Song', '12" Mix', "Last"]),
        ("nfdhead.csv", "Cat\u00e9gorie", 0, ["a", "a", "b"]),
    ],
)
def test_cells_are_read_as_written(name, column, at, cells):
    assert [row[at] for row in rows(name, column)] == cells


def test_far_cells_cost_no_memory_and_keep_their_row_numbers(here):
    assert rows("stray_space.xlsx", "k") == [["a"], ["b"]]
    book = openpyxl.Workbook()
    for place, value in {"A1": "k", "C1": "n", "A2": "a", "C2": 7, "A900000": "b", "XFD900000": "far"}.items():
        book.active[place] = value
    book.active["C2"].number_format = "000"
    book.save("in.xlsx")
    table = read_table("in.xlsx", ["k"])
    assert (table.rows, table.numbers) == ([["a", "", 7, ""], ["b", "", "", "far"]], [2, 900_000])
    assert table.formats == {2: {2: "000"}}


def test_built_in_formats_keep_their_ids(here):
    dm.schedule(CASES / "shortdate.xlsx", "Kind", 0).save("out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active["C"][1:]
    assert sorted(cell._style.numFmtId for cell in cells) == [14, 22, 44]
    assert b"mm-dd-yy" not in zipfile.ZipFile("out.xlsx").read("xl/styles.xml")


@pytest.mark.parametrize("titles", [['"Heroes"', "Low"], ['"Open', "x", 'Mix 12"']])
def test_a_players_tab_file_comes_back_as_written(here, titles):
    lines = ["Name\tArtist", *(f"{title}\t{k}" for k, title in enumerate(titles))]
    Path("in.txt").write_text("\n".join(lines))
    dm.schedule("in.txt", "Artist", 0).save("out.tsv")
    assert sorted(Path("out.tsv").read_text().splitlines()) == sorted(lines)


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_a_quoted_tab_file_is_still_unquoted(here, quoting):
    cells = [['"Heroes"', "a"], ["two\nlines", "b"], ["a\ttab", "c"], ["plain", "d"]]
    with open("in.tsv", "w", newline="") as file:
        csv.writer(file, delimiter="\t", quoting=quoting).writerows([["Name", "Artist"], *cells])
    assert read_table("in.tsv", ["Artist"]).rows == cells


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("嵐", "cp932"), ("あい", "cp932"), ("林俊傑", "big5"), ("Małgorzata", "cp1250"), ("café", "mac_roman")],
)
def test_other_code_pages_are_not_taken_for_western(here, text, encoding):
    Path("in.csv").write_bytes(f"k,x\n{text},1\n".encode(encoding))
    with pytest.raises(dm.InputError, match=f"{encoding} gives '{text}'"):
        read_table("in.csv", ["k"])


@pytest.mark.parametrize("text", ["Größe", "L\u2019été", "“Oui” \u2013 5 €", "10 m³", "½ litre", "Œuvre", "Ça va…"])
def test_western_text_still_is(here, text):
    Path("in.csv").write_bytes(f"k,x\n{text},1\n".encode("cp1252"))
    with pytest.warns(dm.InputWarning, match="Windows-1252"):
        assert read_table("in.csv", ["k"]).rows == [[text, "1"]]


def test_two_shapes_of_apostrophe_are_one_kind():
    found = dm.schedule(CASES / "apostrophes.csv", "Artist", 1)
    assert len(found.instance.colors) == 3
    assert "are one kind" in found.notes[0]


def test_the_widest_gap_is_not_claimed_where_no_kind_has_one(cli):
    ran = cli("schedule", CASES / "own_max.csv", "--by", "k", "--count", "n", "--gaps", "g", "--gap", "max")
    assert "no kind is subject to --gap" in ran.err
    assert "proved" not in ran.err


def test_columns_of_plain_numbers_become_numbers_in_a_workbook(here):
    Path("in.csv").write_text(
        "k,n,price,code,phone,id,mixed\na,12,1.50,007,+44 20,1234567890123456,1\na,-3,,8,5,1,x\n", encoding="utf-8"
    )
    dm.schedule("in.csv", "k", 0).save("out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert list(sheet.values)[1:] == [
        ("a", 12, 1.5, "007", "+44 20", "1234567890123456", "1"),
        ("a", -3, None, "8", "5", "1", "x"),
    ]
    assert sheet["C2"].number_format == "0.00"


def test_columns_of_one_name_are_all_in_the_records(here):
    Path("in.csv").write_text("k,x,x\na,1,2\n")
    assert dm.schedule("in.csv", "k", 0).records == [{"k": "a", "x": "1", "x (3)": "2"}]


def test_each_row_comes_back_or_is_accounted_for(here):
    """Every row has a marker of its own, which must be in a row of its own or in a note that names its row."""
    rng, seen = random.Random(0), Counter()
    for case in range(600):
        width, workbook, delimiter = rng.randint(1, 4), case % 10 == 0, rng.choice(",;\t")
        lines = [[rng.choice(["a", "b", "k", "", "7", '"a', 'b"']) for _ in range(width)] for _ in range(6)]
        lines = [
            [f"m{k}", *line][: rng.choice([1, 9, 9, 9])] if rng.random() < 0.85 else [] for k, line in enumerate(lines)
        ]
        headed = rng.random() < 0.8
        if headed:
            lines.insert(rng.choice([0, 0, 0, 1, 2]), ["id", "k", "x", "y", "z"][: width + 1])
        if workbook:
            book = openpyxl.Workbook()
            for line in lines:
                book.active.append(line)
            book.save(file := "in.xlsx")
        else:
            Path(file := "in.csv").write_text("".join(delimiter.join(line) + "\n" for line in lines))
        try:
            table = read_table(file, ["k" if headed else "1"], headed=headed)
        except dm.InputError:
            seen["error"] += 1
            continue
        notes, kept = " ".join(table.notes), [table.header, *table.rows]
        for marker in (line[0] for line in lines if line):
            own_row = any(str(row[0]).startswith(marker) for row in kept)
            assert own_row or marker in notes or "spans several lines" in notes, (lines, delimiter, table)
            seen["row" if own_row else "note"] += 1
    assert min(seen[outcome] for outcome in ("row", "note", "error")) > 15
