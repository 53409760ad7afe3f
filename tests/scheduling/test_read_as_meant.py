"""Weekdays, spans, offsets, units, sheets and earlier rows mean what their writer meant."""

import csv
import datetime
import io
import shutil
from pathlib import Path

import pytest
from support import CASES, solutions

import dpedmodel as dm
from dpedmodel.runtime import shell

FORTNIGHT = [{"date": str(datetime.date(2027, 3, day))} for day in range(1, 15)]  # from a Monday
ROTA = "--by person --count days --gap 0 --slots week.csv --when date"


@pytest.fixture
def schedule(cli):
    """Runs the command, with each word that is the name of a case standing for its file."""
    return lambda line: cli("schedule", *(CASES / x if (CASES / x).is_file() else x for x in shell.split(line)))


def rows_of(ran):
    assert ran.code == 0, ran.err
    return list(csv.DictReader(io.StringIO(ran.out)))


def barred_by(cell, slots):
    """The numbers of the slots that a row cannot take, if it has this cell in `forbid`."""
    (when,) = slots[0]
    found = dm.schedule([{"k": "a", "away": cell}], "k", 0, forbid="away", slots=slots, when=when)
    open_to_it = {coloring.index("a") for coloring in solutions(found.instance)}
    return [v + 1 for v in range(len(slots)) if v not in open_to_it]


def test_weekdays_are_forbidden(schedule):
    rows = rows_of(schedule(f"weekday_forbid.csv {ROTA} --forbid away"))
    assert {rows[day - 1]["person"] for day in (6, 7, 13, 14)} == {"Bo"}


def test_a_weekday_pins_each_of_its_days(schedule):
    for seed in range(3):
        rows = rows_of(schedule(f"weekday_pin.csv {ROTA} --pin on --seed {seed}"))
        assert rows[1]["person"] == rows[8]["person"] == "Ada"


def test_a_weekday_with_hours_bars_only_that_day(schedule):
    line = "weekday_time.csv --by spot --count n --gap 0 --forbid never --slots daypart_slots.csv --when starts"
    booked = [datetime.datetime.fromisoformat(row["starts"]) for row in rows_of(schedule(line)) if row["spot"]]
    assert len(booked) == 30
    assert [when for when in booked if when.weekday() == 6 and when.time() <= datetime.time(12, 30)] == []


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("Sat, Sun", [6, 7, 13, 14]),
        ("Mondays", [1, 8]),
        ("Fri..Mon", [1, 5, 6, 7, 8, 12, 13, 14]),
        ("Tue-Thu", [2, 3, 4, 9, 10, 11]),
        ("Sat, 6 March 2027", [6]),
        ("Sat; 2027-03-02", [2, 6, 13]),
        ("March 3, 2027, March 12, 2027..", [3, 12, 13, 14]),
        ("2027-03-02 to 2027-03-04", [2, 3, 4]),
    ],
)
def test_the_days_that_a_cell_names(cell, days):
    assert barred_by(cell, FORTNIGHT) == days


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("22:00..02:00", [0, 24, 48]),
        ("Tue 00:00..12:30", [24, 30, 36]),
        ("Mon 18:00..06:00", [18, 24, 30]),
        ("Mon..Tue 12:00", [12, 36]),
        ("2027-03-02 06:00..12:00", [30, 36]),
    ],
)
def test_the_hours_that_a_cell_names(cell, hours):
    monday = datetime.datetime(2027, 3, 1)
    slots = [{"at": f"{monday + datetime.timedelta(hours=hour):%Y-%m-%d %H:%M}"} for hour in range(0, 49, 6)]
    assert [6 * (number - 1) for number in barred_by(cell, slots)] == hours


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("Fri 2027-03-06", "wrong weekday: 2027-03-06 is a Saturday"),
        ("Fri, 6 March 2027", "wrong weekday"),
        ("2027-03-06 maybe", "expected a date"),
        ("Sat 10:00..12:00", "does not go with the slots, which are whole days"),
        ("Fri..", "a week has none"),
    ],
)
def test_a_cell_that_cannot_be_meant_is_refused_with_its_place(cell, message):
    with pytest.raises(dm.InputError, match=f"row 1, column 'away'.*{message}"):
        barred_by(cell, FORTNIGHT)


@pytest.mark.parametrize(("slots", "too_wide", "widest"), [("utc.csv", "24h", "23h"), ("span.csv", "2h", "1h")])
def test_the_time_between_two_slots(schedule, slots, too_wide, widest):
    codes = [schedule(f"two.csv --by team --gap {gap} --slots {slots} --when when").code for gap in (too_wide, widest)]
    assert codes == [1, 0]


def test_a_pin_at_midnight_is_not_the_whole_day(schedule):
    rows = rows_of(schedule("pinmid.xlsx --by show --gap 0 --pin pin --slots night.xlsx --when d"))
    assert [datetime.datetime.fromisoformat(row["d"]).hour for row in rows if row["pin"]] == [0]


def test_times_of_day_pass_midnight(schedule):
    rows = rows_of(schedule("two.csv --by team --gap 2h --slots late.xlsx --when at"))
    assert [row["team"] for row in rows].count("A") == 2
    slots = [{"at": "23:00"}, {"at": "00:30"}]
    verdicts = [dm.schedule([{"k": 1}] * 2, "k", gap, slots=slots, when="at").status for gap in ("90m", "91m")]
    assert verdicts == ["feasible", "infeasible"]


def test_durations_in_days(schedule):
    rows = rows_of(schedule("jobs.csv --by kind --duration 'Duration (days)' --gap 3d"))
    assert [row["job"] for row in rows] == ["a", "c", "b"]


def test_a_plain_number_under_a_clock_is_questioned(schedule):
    ran = schedule("hours.csv --by k --duration 'Length (h:mm)' --gap max")
    assert (ran.code, "write 2h or 2m" in ran.err) == (2, True)


def test_each_file_has_its_own_sheet(schedule):
    line = "both.xlsx --sheet Teams --by team --gap 1 --slots both.xlsx"
    assert "give --slots-sheet" in schedule(line).err
    assert {"team", "date"} <= set(rows_of(schedule(f"{line} --slots-sheet Days"))[0])


def test_earlier_rows_count_in_the_cost_and_the_worst_case(schedule):
    ran = schedule("soft.csv --rules soft.toml")
    values = ["x", "y", "y", *(row["g"] for row in rows_of(ran))]
    counts = [values[first : first + 4].count("y") for first in range(4)]
    assert (sum(3 * max(0, count - 2) for count in counts), max(counts)) == (6, 3)
    assert "cost 6, proved the least" in ran.err
    assert "most 3" in ran.err


@pytest.mark.parametrize(("flags", "slots"), [("", 5), ("--fillers 0", 2), ("--fillers 1", 3)])
def test_the_command_line_wins_over_the_rules_file(schedule, flags, slots):
    Path("rules.toml").write_text('by = "team"\ngap = 0\nfillers = 3\n')
    assert len(schedule(f"two.csv --rules rules.toml {flags}").out.splitlines()) == 1 + slots


def test_a_file_that_the_rules_file_names_is_not_overwritten(schedule):
    for name in ("soft.toml", "soft_before.csv"):
        shutil.copy(CASES / name, f"my_{name}" if name == "soft.toml" else name)
    ran = schedule(f"soft.csv --rules my_soft.toml -o {Path('soft_before.csv').resolve()}")
    assert ran.code == 2
    assert Path("soft_before.csv").read_bytes() == (CASES / "soft_before.csv").read_bytes()
