from pathlib import Path

import pytest
from support import need, public

import dpedmodel as dm

TEXT = "# a line of four cars\n4 2 2\n1 2\n2 3\n0 2 1 1\n7 2 0 1 \n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-8-sig"])
def test_options_become_window_rules(here, encoding):
    Path("cars.txt").write_text(TEXT, encoding=encoding, newline="\r\n")
    instance = dm.load("cars.txt")
    assert (instance.size, instance.distance, instance.demands) == (4, 0, {"0": 2, "7": 2})
    assert [(x.colors, x.at_most, x.length) for x in instance.windows] == [(("0",), 1, 2), (("0", "7"), 2, 3)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7 2 0 1 \n", "", "ends before class 2 of 2"),
        ("7 2 0 1", "7 2 0", "line 6: expected 4 whole numbers"),
        ("7 2 0 1", "0 2 0 1", "line 6: the class 0 appears twice"),
        ("7 2 0 1", "7 2 0 2", "must be 0 or 1"),
        ("7 2 0 1", "7 2 0 1\n8 0 0 0", "line 7: .* only 2 classes"),
        ("2 3", "0 3", "line 4: a window"),
    ],
)
def test_a_bad_file_names_its_line(here, old, new, message):
    Path("cars.txt").write_text(TEXT.replace(old, new))
    with pytest.raises(dm.InputError, match=message):
        dm.load("cars.txt")


@pytest.mark.slow
def test_lees_instances_are_solved(cli):
    for number in range(1, 11):
        assert cli("solve", public(f"carseq/90-{number:02}.txt")).code == 0
    need("cadical")
    assert cli("solve", public("carseq/90-02.txt"), "--engine", "exec:cadical {cnf}").code == 0
