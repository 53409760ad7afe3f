import gzip
import lzma
import zipfile
from pathlib import Path

import pytest
from support import CASES

import dpedmodel as dm
from dpedmodel.formats import text


def test_a_number_of_too_many_digits_is_refused(cli):
    ran = cli("solve", "-", stdin='{"graph": {"path": 1}, "colors": ["a"], "distance": %s}' % ("9" * 2_000_000))
    assert (ran.code, "past the limit of 4,300" in ran.err) == (2, True)


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, bytes])
@pytest.mark.parametrize("members", [1, 4])
def test_a_file_that_unpacks_to_too_much_is_refused(here, monkeypatch, pack, members):
    monkeypatch.setattr(text, "MAX_BYTES", 1_000_000)
    Path("big").write_bytes(pack(b" " * (2_000_000 // members)) * members)
    with pytest.raises(dm.LimitError, match="past the limit of 1,000,000"):
        dm.load("big")


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
def test_the_size_is_known_without_unpacking(pack):
    assert text._declared_size(pack(b" " * 3_000_001)) == 3_000_001


def test_the_optional_lines_of_dimacs_are_skipped(here):
    Path("g.col").write_text("p edge 2 1\nd 2 L2\nv 0.5 0.25\nv 1 1\nx MINLENGTH 3\ne 1 2\n")
    assert dm.load("g.col", colors=2).graph.edges == ((0, 1),)


def test_binary_dimacs_is_named(here):
    Path("g.col.b").write_bytes(b"17\nc bin\np edge 2 1\n\x00\x80")
    with pytest.raises(dm.InputError, match=r"binary DIMACS format \(\.col\.b\)"):
        dm.load("g.col.b", colors=2)


def test_two_unicode_forms_of_a_color_are_named():
    with pytest.raises(dm.InputError, match="two Unicode forms"):
        dm.load(CASES / "nfd.json")


def test_the_empty_rows_of_a_workbook_count_toward_its_limit(here):
    with zipfile.ZipFile(CASES / "both.xlsx") as small, zipfile.ZipFile("hollow.xlsx", "w") as hollow:
        for name in small.namelist():
            hollow.writestr(name, small.read(name).replace(b"</sheetData>", b"<row/>" * 1_100_000 + b"</sheetData>"))
    with pytest.raises(dm.LimitError, match="rows of a sheet, empty ones too"):
        dm.schedule("hollow.xlsx", "team", 0, sheet="Teams")
