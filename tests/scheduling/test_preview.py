"""The first look at a table, and stopping the work on one."""

import threading

import pytest
from support import CASES, ROOT

import dpedmodel as dm
from dpedmodel.runtime import clock
from dpedmodel.scheduling.options import Options
from dpedmodel.scheduling.preview import look_at


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (ROOT / "examples/ads.csv", ("Sector", "Plays", None, [])),
        (ROOT / "examples/songs.csv", ("artist", None, "length", [])),
        (ROOT / "examples/teams.csv", ("team", "days", None, [])),
    ],
)
def test_what_is_guessed(path, expected):
    assert look_at(path, Options()).guesses == expected


@pytest.mark.parametrize(
    ("name", "when", "room"),
    [("br_time", ["Time"], "Seconds"), ("br_time_len", ["Time"], "Length"), ("br_named", [], "Seconds")],
)
def test_a_time_of_day_is_not_taken_for_a_length(name, when, room):
    guesses = look_at(CASES / "page" / f"{name}.csv", Options(), are_slots=True).guesses
    assert (guesses.when, guesses.duration) == (when, room)


def test_the_headers_row_can_be_given(here):
    (here / "t.csv").write_text("Summer party,June\nk,title\nA,1\nA,2\nB,3\n")
    with pytest.raises(dm.InputError, match="give --header-row"):
        dm.schedule("t.csv", "k", 1)
    found = dm.schedule("t.csv", "k", 1, header_row=2)
    assert (len(found.records), found.notes) == (3, ["skipped 1 title row: row 1, 'Summer party June'"])
    with pytest.raises(dm.InputError, match="row 9 is empty"):
        dm.schedule("t.csv", "k", 1, header_row=9)


@pytest.mark.parametrize(
    "text",
    ["a,b\nx,1\nx,2", "My list\n\na,b\nx,1\nx,2", "Made:,today\na,b\nx,1\nx,2", ",a,b\n0,x,1\n1,x,2", ",a\n0,x\n1,x"],
)
def test_the_header_is_found_without_a_column_s_name(here, text):
    (here / "t.csv").write_text(text)
    found = look_at("t.csv", Options())
    assert (found.guesses.by, len(found.table.rows)) == ("a", 2)


def test_a_stop_ends_the_clocks_that_run_and_no_later_one():
    running = clock.Clock()
    (stopper := threading.Thread(target=clock.stop_all)).start()
    stopper.join()
    assert (running.remaining, running.within(5).remaining) == (0, 0)
    with pytest.raises(dm.TimeLimitError, match="the work was stopped"):
        running.check()
    assert not clock.Clock().limited
