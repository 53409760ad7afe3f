"""The first look at a table, and stopping the work on one."""

import threading

import pytest
from support import CASES, ROOT

import dpedmodel as dm
from dpedmodel.runtime import clock
from dpedmodel.scheduling.preview import look_at


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (ROOT / "examples/ads.csv", ("Sector", "Plays", None, None, 3, True)),
        (ROOT / "examples/songs.csv", ("artist", None, "length", None, 4, True)),
        (ROOT / "examples/teams.csv", ("team", "days", None, None, 4, True)),
        (CASES / "oncall_days.csv", ("kind", None, None, "date", 0, True)),
    ],
)
def test_what_is_suggested(path, expected):
    assert look_at(path, {}).suggestion == expected


@pytest.mark.parametrize(
    "text",
    ["a,b\nx,1\nx,2", "My list\n\na,b\nx,1\nx,2", "Made:,today\na,b\nx,1\nx,2", ",a,b\n0,x,1\n1,x,2", ",a\n0,x\n1,x"],
)
def test_the_header_is_found_without_a_column_s_name(here, text):
    (here / "t.csv").write_text(text)
    found = look_at("t.csv", {})
    assert (found.suggestion.by, len(found.table.rows)) == ("a", 2)


def test_a_stop_ends_the_clocks_that_run_and_no_later_one():
    running = clock.Clock()
    (stopper := threading.Thread(target=clock.stop_all)).start()
    stopper.join()
    assert (running.remaining, running.within(5).remaining) == (0, 0)
    with pytest.raises(dm.TimeLimitError, match="the work was stopped"):
        running.check()
    assert not clock.Clock().limited
