"""Durations and dates, as people save them."""

import datetime

import pytest

import dpedmodel as dm
from dpedmodel.formats import dates, durations
from dpedmodel.formats.table import from_records


def seconds(cells, title="length", notes=None):
    table = from_records([{title: cell} for cell in cells])
    return [time / 1000 for time in durations.read_column(table, title, [] if notes is None else notes)]


def moments(cells):
    found = dates.read_moments([dates.as_text(cell) for cell in cells], lambda row: f"row {row + 1}")[0]
    return [str(moment.wall_clock).removesuffix(" 00:00:00") for moment in found]


@pytest.mark.parametrize(
    ("title", "cells", "expected"),
    [
        (
            "length",
            ["3:25", "1:03:25", "0:03:25", "205", "205,5", " 205.5 ", "75:00"],
            [205, 3805, 205, 205, 205.5, 205.5, 4500],
        ),
        ("length", ["3m 25s", "3 min", "PT3M25S", "1.5h", ":45", "3:25.5"], [205, 180, 205, 5400, 45, 205.5]),
        ("length", [datetime.time(0, 3, 25), datetime.timedelta(seconds=205), 205.5, 205], [205, 205, 205.5, 205]),
        ("duration_ms", ["205000", 205500], [205, 205.5]),
        ("Duration (ms)", ["205000"], [205]),
        ("durationMs", ["205000"], [205]),
        ("items", ["205", "2.05E+02"], [205, 205]),
        ("minutes", ["3,5", "3:25"], [210, 205]),
        ("length (m:ss)", ["3:25:00", "0:45:00", datetime.datetime(1900, 1, 1, 1, 10)], [205, 45, 1510]),
        ("length (h:mm)", ["3:25:00", "1:30"], [12300, 5400]),
        ("length", ["0:03:00", "0:04:00"], [180, 240]),
    ],
)
def test_durations(title, cells, expected):
    assert seconds(cells, title) == expected


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["3:25", ""], "row 2, column 'length': the cell is empty; give"),
        (["3:25", "-3:25"], "row 2, column 'length': .* is negative"),
        (["0:45:00", "3:25:00"], r"row 2, .* may be 3m 25s that a spreadsheet took for 3h 25m.*'length \(m:ss\)'"),
        ([datetime.time(3, 25)], "a spreadsheet took"),
        (["3:25:00 AM"], "a spreadsheet took"),
        (["1,205"], "ambiguous; write 1205, or 1.2050"),
        (["0.002372685"], "fraction of a day"),
        (["3:75"], "expected a duration"),
        (["long"], "expected a duration"),
        (["9" * 15], "past the limit"),
    ],
)
def test_a_duration_that_cannot_be_read_names_its_cell(cells, message):
    with pytest.raises(dm.DpedError, match=message):
        seconds(cells)


def test_numbers_that_look_like_milliseconds_get_a_note():
    seconds(["205000", "180000"], notes=(notes := []))
    assert "put the word ms in its header" in notes[0]


@pytest.mark.parametrize("time", [0, 500, 205_500, 3_600_000, 90_061_001])
def test_a_written_time_reads_back(time):
    assert durations.with_units(durations.written(time)) == time


@pytest.mark.parametrize(
    "cells",
    [
        ["2027-01-04", "2027-01-13"],
        ["2027/1/4", "2027/1/13"],
        ["04/01/2027", "13/01/2027"],
        ["1/4/27", "1/13/27"],
        ["Mon 04.01.2027", "Wed 13.01.2027"],
        ["4 Jan 2027", "Wednesday, January 13th, 2027"],
        ["4-Jan-27", "13-Jan-27"],
        [datetime.datetime(2027, 1, 4), datetime.date(2027, 1, 13)],
    ],
)
def test_dates(cells):
    assert moments(cells) == ["2027-01-04", "2027-01-13"]


def test_the_order_of_the_dates_can_settle_their_reading():
    assert moments(["12/01/2027", "01/02/2027"]) == ["2027-01-12", "2027-02-01"]


def test_time_is_measured_across_a_change_of_offset():
    first, second = dates.read_moments(["2027-03-28T01:30+01:00", "2027-03-28 03:30:00+02:00"], str)[0]
    assert second.instant - first.instant == durations.HOUR
    assert moments(["6:10 pm", "18:25:30"]) == ["1970-01-01 18:10:00", "1970-01-01 18:25:30"]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["04/01/2027", "05/01/2027"], "row 1: .* may have its day or its month first.*2027-01-31"),
        (["13/01/2027", "01/14/2027"], "row 2: .* the other way round"),
        (["2027-01-04", ""], "row 2: the cell is empty"),
        (["2027-13-01"], "expected a date"),
        (["2027-02-30"], "expected a date"),
        (["4 Jan"], "lacks its day or its year"),
        (["46391"], "format the column as dates"),
        (["2027-01-04 10:00 CST"], "write its offset"),
        (["2027-01-04T10:00Z", "2027-01-05T10:00"], "only one has an offset"),
        (["2027-01-05", "2027-01-04"], "row 2: .* sort the rows"),
        (["18:00", "09:00"], "add the dates if it is on a later day"),
    ],
)
def test_a_date_that_cannot_be_read_names_its_cell(cells, message):
    with pytest.raises(dm.InputError, match=message):
        moments(cells)
