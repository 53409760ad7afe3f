import gzip
import json
from pathlib import Path

import pytest

import dpedmodel as dm

TEXT = json.dumps({"graph": {"path": 2}, "colors": ["café", "b"], "distance": 1}, indent=1, ensure_ascii=False)


def load(data, name="file.json", **options):
    Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return dm.load(name, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_json_as_people_save_it(here, encoding, newline):
    assert load(TEXT.replace("\n", newline).encode(encoding)).colors == ("café", "b")


def test_a_legacy_code_page_is_announced_or_refused(here):
    with pytest.warns(dm.InputWarning, match="Windows-1252"):
        assert load(TEXT.encode("cp1252")).colors[0] == "café"
    with pytest.raises(dm.InputError, match="code page is unclear"):
        load(TEXT.replace("café", "пиво").encode("cp1251"))


def test_gzip_is_unpacked(here):
    assert load(gzip.compress(TEXT.encode()), "file.json.gz").size == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ('{"graph": 1,\n "x" 2}', "line 2, column 6"),
        ('{"distance": 1, "distance": 2}', "'distance' appears twice"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", "expected an object"),
    ],
    ids=range(5),
)
def test_bad_json(here, text, message):
    with pytest.raises(dm.InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    "text",
    [
        "c a path\np edge 4 2\ne 1 2\ne 2 3\n",
        "p col 4 4\r\ne 1 2\r\ne 2 1\r\n\r\ne  2  3\r\ne 3 2",
        "\ufeffp edges 4 2\n\te 3 2 \nc late\ne 1 2\n",
    ],
)
def test_dimacs_oddities(here, text):
    assert load(text, "g.col", colors=2).graph.edges == ((0, 1), (1, 2))


@pytest.mark.parametrize(("text", "message"), [("p edge 2 2\ne 1 2\ne 2 2", "self-loop"), ("p edge 2 9\ne 1 2", "9")])
def test_dimacs_warnings(here, text, message):
    with pytest.warns(dm.InputWarning, match=message):
        assert load(text, "g.col", colors=2).graph.edges == ((0, 1),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p band 2 1\ne 1 2 3", "another problem"),
        ("p edge 2 1\ne 1 2 3", "line 2: .* another problem"),
        ("p edge 2 1\nn 1 4", "another problem"),
        ("p edge 2 1\ne 0 1", "line 2: expected a vertex from 1 to 2"),
        ("p edge 2 0\nf 1 3", "expected a color from 1 to 2"),
        ("e 1 2", "must come first"),
        ("p edge 99999999999 0", "past the limit"),
    ],
)
def test_bad_dimacs(here, text, message):
    with pytest.raises(dm.InputError, match=message):
        load(text, "g.col", colors=2)


def test_dimacs_lists_and_equitable_demands(here):
    assert dm.solve(load("p edge 2 1\ne 1 2\nf 1 2", "g.col", colors=2)).coloring == ["2", "1"]
    assert load("p edge 5 0", "g.col", colors=3, equitable=True).demands == {"1": 2, "2": 2, "3": 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"colors": [],}', "a comma is not allowed"),
        ('{// mine\n"colors": []}', "a comment"),
        ("```json\n{}\n```", "fence"),
    ],
)
def test_json_as_people_paste_it_is_told_what_to_remove(here, text, cause):
    (here / "i.json").write_text(text)
    with pytest.raises(dm.InputError, match=cause):
        dm.load("i.json")


def test_a_comment_in_a_legacy_code_page_does_not_matter(here):
    (here / "g.col").write_bytes("c Zürich\np edge 2 1\ne 1 2\n".encode("cp1252"))
    assert dm.load("g.col", colors=2).size == 2
