import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import CORNERS, path

import dpedmodel as dm


def words(instance, coloring, **options):
    """Matplotlib's SVG has a comment with each text that it draws."""
    dm.plot(instance, coloring, "picture.svg", **options)
    ElementTree.parse("picture.svg")
    return re.findall(r"<!-- (.*?) -->", Path("picture.svg").read_text())


def test_precolored_vertices_and_violations_are_marked(here):
    instance = path(4, ["cars", "beer"], 1, precoloring={0: "cars"})
    assert "!" not in words(instance, ["cars", "beer"] * 2)
    drawn = words(instance, ["cars", "beer", "beer", "cars"])
    assert drawn.count("!") == 2 + 1
    assert {"precolored", "violation", "4 vertices, distance 1: 1 violation"} <= set(drawn)


def test_missed_demands_are_named(here):
    drawn = words(path(2, "abc", 1, demands={"a": 1, "c": 1}), ["a", "b"])
    assert {"a", "b, 1 over", "c, 1 short"} <= set(drawn)


def test_forty_colors_get_forty_labels(here):
    names = [f"advertiser {k}" for k in range(40)]
    assert len(set(words(path(40, names, 5), names, width=40)[1:41])) == 40


def test_names_are_not_markup(here):
    assert "$\\frac$ &lt;b&gt;" in words(path(1, ["$\\frac$ <b>"], 1), ["$\\frac$ <b>"])


def test_every_shape_is_drawn(here):
    for instance in [*CORNERS[::4], dm.generate("graph", n=12)]:
        dm.plot(instance, dm.solve(instance), "picture.png")
        assert Path("picture.png").read_bytes().startswith(b"\x89PNG")


def test_a_long_path_is_drawn_in_parts(here):
    instance, runs = path(10**9, "ab", 1), dm.Runs([dm.Run(("a", "b"), 5 * 10**8)])
    with pytest.raises(dm.LimitError):
        words(instance, runs)
    assert "1,000" in words(instance, runs, start=1000, stop=1010)


def test_rules_are_listed_and_their_violations_marked(here):
    drawn = words(path(3, "ab", 0, windows=[{"name": "calm", "colors": ["a"], "at_most": 1, "in": 2}]), list("aab"))
    assert "calm (broken): at most 1 of any 2 vertices in a row may be a" in drawn
    assert drawn.count("!") == 2 + 1
