"""Choosing and counting rows, matching them to slots, and limits."""

import csv
import random
from collections import Counter
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import by_choices
import pytest
from support import CASES

import dpedmodel as dm
from dpedmodel.engines import descending, spreading
from dpedmodel.runtime import shell

ROTA = f"--by person --forbid away --gap 3d --slots {CASES}/q_days.csv --when date --fair kind"
LOG = (
    "--by client --gap 1h --by sector --gap 1m --count plays --duration seconds --forbid never "
    f"--slots {CASES}/log_breaks.csv --when starts --room holds"
)
EXAMS = {
    "split": {"groups": ";"},
    "limit": [{"column": "groups", "at_most": 1, "per": "day"}, {"sum": "seats", "at_most": "seats", "per": "slot"}],
}


def rows(letters, **columns):
    return [{"k": x, **{title: cells[k] for title, cells in columns.items()}} for k, x in enumerate(letters)]


def slots(amount):
    return [{"slot": k} for k in range(amount)]


def read(name):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


def used(found, column="k"):
    return Counter(record[column] for record in found.records if record[column])


def schedule(cli, name, options):
    return cli("schedule", CASES / name, *shell.split(options), "-o", "out.csv")


@pytest.mark.parametrize("first", [0, 12])
def test_random_tables_agree_with_a_search_over_all_choices_and_orders(first):
    assert {by_choices.check(seed) for seed in range(first, first + 12)} >= {"feasible", "relaxed"}


@pytest.mark.slow
def test_more_random_tables():
    assert Counter(map(by_choices.check, range(24, 274)))["feasible"] > 120


@pytest.fixture
def without_local_search(monkeypatch):
    """It settles most small tables before a solver sees them."""
    monkeypatch.setattr(spreading, "quickly_mended", lambda *_: None)
    monkeypatch.setattr(descending, "descend", lambda *_: None)


@pytest.mark.slow
def test_the_solvers_agree_too(without_local_search):
    assert Counter(map(by_choices.check, range(1000, 1100)))["feasible"] > 40


def test_the_best_length_may_be_one_that_only_a_solver_fills(without_local_search):
    found = dm.schedule(rows("AAB", w=[5, 5, 1]), "k", 1, length=3, worth="w")
    assert (found.worth, found.worth_bound) == (11, 11)


def test_a_soft_limit_bars_no_row_from_a_slot(without_local_search):
    rules = {"limit": [{"column": "k", "at_most": 1, "per": "slot", "weight": 1}]}
    table, breaks = rows("A", n=[4], t=[10]), [{"holds": 30}, {"holds": 10}]
    found = dm.schedule(table, count="n", duration="t", slots=breaks, room="holds", rules=rules)
    assert (found.cost, found.optimal) == (2, True)


def test_a_row_that_takes_no_time_counts_toward_the_bound():
    table = rows("ABCD", t=[60, 50, 50, 0], w=[7, 5, 5, 4])
    assert dm.schedule(table, duration="t", worth="w", length="100s").worth == 14


def test_a_week_of_breaks_has_each_booking_even_by_day(cli):
    assert schedule(cli, "log.csv", LOG).code == 0
    aired = Counter((spot["client"], spot["starts"][:10]) for spot in read("out.csv"))
    for booking in (one for one in read(CASES / "log.csv") if not one["never"].startswith("2027")):
        assert {aired[booking["client"], f"2027-03-0{day}"] for day in range(1, 8)} == {int(booking["plays"]) // 7}
    assert cli("audit", CASES / "log.csv", *shell.split(LOG), "--published", "out.csv").code == 0


def test_an_oversold_week_names_the_option_that_helps(cli):
    ran = schedule(cli, "log_over.csv", LOG)
    assert ran.code == 1
    assert "the rows last 6h 44m 15s, and the slots hold 6h 4m\n--choose" in ran.out


@pytest.mark.slow
def test_an_oversold_week_lists_what_is_left_out(cli):
    assert schedule(cli, "log_over.csv", f"{LOG} --choose --worth priority --left-out left.csv").code == 0
    aired = Counter(spot["client"] for spot in read("out.csv"))
    left = Counter({booking["client"]: int(booking["left out"]) for booking in read("left.csv")})
    assert aired + left == {booking["client"]: int(booking["plays"]) for booking in read(CASES / "log_over.csv")}
    assert sum(int(spot["priority"]) for spot in read("out.csv")) >= 1270


def test_a_rota_without_counts_gets_a_hint_and_then_equal_shares(cli):
    assert "84 of the 91 slots stay empty; each row is used once; --fill" in schedule(cli, "q_nocount.csv", ROTA).err
    assert schedule(cli, "q_nocount.csv", f"{ROTA} --fill").err == ""
    assert set(Counter(day["person"] for day in read("out.csv")).values()) == {13}


def test_each_song_is_of_its_slots_category(cli):
    ran = schedule(cli, "clock.csv", f"--by artist --gap 2 --slots {CASES}/clock_slots.csv --match category --choose")
    assert "worth 8, proved the most possible; 10 left out" in ran.out
    assert [song["category"] for song in read("out.csv")] == [x["category"] for x in read(CASES / "clock_slots.csv")]
    Path("out.csv").write_text(Path("out.csv").read_text().replace("1,new", "1,gold", 1))
    assert [breach.rows for breach in dm.audit("out.csv", match="category").breaches] == [[2]]


def test_roles_go_by_name_with_a_monthly_limit():
    rules = {"limit": [{"column": "person", "at_most": 2, "per": "month"}], "split": {"can": ";"}, "match": "can=role"}
    found = dm.schedule(
        CASES / "church.csv", "person", "8d", count="n", slots=CASES / "church_slots.csv", when="date", rules=rules
    )
    assert all(shift["role"] in shift["can"].split(";") for shift in found.records)
    assert max(Counter((shift["person"], shift["date"][:7]) for shift in found.records).values()) == 2


def test_a_mix_fills_its_length_and_differs_by_seed():
    found = [
        dm.schedule(CASES / "mix.csv", "artist", 2, duration="seconds", length="74m", seed=seed) for seed in (1, 2)
    ]
    assert [(one.worth, one.worth_bound, one.worth_is_time) for one in found] == [(74 * 60, 74 * 60, True)] * 2
    assert used(found[0], "title") != used(found[1], "title")
    assert len(found[0].records) + len(found[0].left_out.rows) == 30


def test_who_had_the_last_weekends_gets_none():
    files = {"slots": CASES / "carry_days.csv", "after": CASES / "carry_past.csv"}
    found = dm.schedule(
        CASES / "carry.csv", "person", "2d", count="days", when="date", fair="kind", carry=True, **files
    )
    assert Counter(day["person"] for day in found.records if day["kind"] == "weekend") == {"Bo": 2, "Cy": 2}


def test_filling_evens_out_the_past_unless_a_rule_forbids_that():
    past = rows("AAAAAA")
    assert used(dm.schedule(rows("ABC"), "k", 0, slots=slots(6), fill=True, after=past, carry=True)) == {"B": 3, "C": 3}
    tight = dm.schedule(rows("ABC"), "k", 2, slots=slots(6), fill=True, after=past, carry=True)
    assert used(tight) == {"A": 2, "B": 2, "C": 2}


def test_exams_share_a_slots_seats(here):
    options = {"slots": read(CASES / "exam_slots.csv")[:3] + read(CASES / "exam_slots.csv")[3::3], "when": "starts"}
    found = dm.schedule(CASES / "exams.csv", rules=EXAMS, **options)
    exams = [exam for exam in found.records if exam["exam"]]
    sittings = [(group, exam["starts"][:10]) for exam in exams for group in exam["groups"].split(";") if group]
    assert len(exams) == 14 > len({exam["starts"] for exam in exams})
    assert len(sittings) == len(set(sittings))
    found.save("out.csv")
    assert dm.audit("out.csv", when="starts", rules=EXAMS).valid
    smaller = {"limit": [{"sum": "seats", "at_most": 50, "per": "slot"}]}
    assert dm.audit("out.csv", when="starts", rules=smaller).rows == 14
    refused = dm.schedule(CASES / "exams.csv", rules=smaller, slots=CASES / "exam_slots.csv")
    assert (refused.cause.sort, refused.offers_choosing, refused.offers_best_effort) == ("past_the_limit", True, False)


def test_no_two_heavy_rows_are_together():
    found = dm.schedule(CASES / "load.csv", count="n", rules={"window": [{"sum": "work", "at_most": 125, "in": 2}]})
    assert max(int(a["work"]) + int(b["work"]) for a, b in pairwise(found.records)) <= 125


def test_decimal_worths_are_exact():
    found = dm.schedule(rows("ABC", w=["0.1", "0.2", "0.30000000001"]), length=2, worth="w")
    assert (found.worth, sorted(used(found))) == (Decimal("0.50000000001"), ["B", "C"])


def test_a_range_keeps_its_lower_end():
    table = rows("AB", n=["2..3", "4"], w=[1, 9])
    assert used(dm.schedule(table, "k", 0, count="n")) == {"A": 2, "B": 4}
    assert used(dm.schedule(table, count="n", length=4, worth="w")) == {"A": 2, "B": 2}


def test_shares_are_in_proportion():
    found = dm.schedule(rows("ABC", s=["50%", "30%", "20%"]), "k", dates="2027-01-01..2027-01-10", fill=True, share="s")
    assert used(found) == {"A": 5, "B": 3, "C": 2}
    assert [found.records[1][title] for title in ("date", "weekday", "kind")] == ["2027-01-02", "Saturday", "weekend"]


def test_unevenness_leaves_out_the_slots_that_a_value_may_not_take():
    found = dm.schedule(rows("A", n=[3], no=["4..9"]), "k", 0, count="n", forbid="no", slots=slots(12))
    assert found.achieved[0].unevenness == 0


@pytest.mark.slow
def test_a_library_is_searched_past_its_shortlist():
    """The only rows that can part the two that must be used are worth least."""
    library = [{"k": "A", "g": f"g{k}", "w": 5, "n": "2..2" if k == 0 else 1} for k in range(700)]
    library += [{"k": "A", "g": "", "w": 1, "n": 1}]
    rules = {"limit": [{"sum": "w", "at_least": 11, "at_most": 11}]}
    found = dm.schedule(library, "g", 1, count="n", worth="w", slots=slots(3), choose=True, rules=rules)
    assert ([row["w"] for row in found.records], found.worth_bound) == ([5, 1, 5], 11)


def test_a_shortlist_proves_nothing_of_the_rest():
    library = [{"k": f"k{k}", "w": 9, "size": 2} for k in range(700)] + [{"k": "last", "w": 1, "size": 1}]
    rules = {"limit": [{"sum": "size", "at_most": 3}]}
    found = dm.schedule(library, "k", worth="w", slots=slots(2), choose=True, rules=rules, time_limit=120)
    assert found.worth == found.worth_bound == 10


def test_many_kinds_that_share_their_slots():
    rng = random.Random(0)
    library = [{"k": f"k{k}", "sort": "uv"[k % 2], "w": rng.randint(1, 99)} for k in range(700)]
    found = dm.schedule(library, "k", worth="w", match="sort", choose=True, slots=[{"sort": x} for x in "uv" * 200])
    best = sum(sum(sorted(row["w"] for row in library[k::2])[-200:]) for k in (0, 1))
    assert found.worth == found.worth_bound == best


def test_what_is_left_out_is_written_and_spares_the_inputs(here):
    Path("t.csv").write_text("k,n,left out\nA,3,x\nB,1..,y\n")
    dm.schedule("t.csv", "k", 1, count="n", length=3, left_out="left.csv")
    assert Path("left.csv").read_text().splitlines()[0] == "k,n,left out,left out 2"
    with pytest.raises(dm.InputError, match=r"t\.csv"):
        dm.schedule("t.csv", "k", 1, count="n", length=3, left_out="t.csv")
    assert Path("t.csv").read_text().startswith("k,n,left out\n")


def test_a_value_that_matches_no_slot_is_named_with_the_nearest():
    found = dm.schedule(rows("AB", role=["dor", "desk"]), match="role", slots=[{"role": "door"}, {"role": "desk"}])
    assert found.status == "infeasible"
    assert "'dor' is the value of no slot; the nearest is 'door'" in found.reason


def test_the_reason_among_breaks_is_in_the_tables_words():
    breaks = [{"holds": 60}, {"holds": 60}, {"holds": 60}]
    table = rows("ABC", t=[40, 30, 20], no=["2..3", "2..3", ""])
    assert dm.schedule(table, duration="t", forbid="no", slots=breaks, room="holds").reason.splitlines()[1:] == [
        "  - A and B in rows 1 and 2 must keep out of the forbidden positions 2-3",
        "  - the rows of each slot fit in its room",
    ]


@pytest.mark.parametrize(
    ("cell", "options", "words"),
    [
        ("5..2", {"count": "x"}, "ends below its start"),
        ("2-5", {"count": "x"}, "such as 2..5"),
        ("1.5..3", {"count": "x"}, "such as 2..5"),
        ("-1", {"worth": "x", "choose": True}, "a number from 0"),
        ("", {"worth": "x", "choose": True}, "an empty cell"),
        ("1,200", {"worth": "x", "choose": True}, "ambiguous"),
        ("half", {"share": "x", "fill": True, "slots": slots(2)}, "a number from 0"),
        ("nan", {"rules": {"limit": [{"sum": "x", "at_most": 3}]}}, "a number from 0"),
    ],
)
def test_a_bad_cell_is_named(cell, options, words):
    with pytest.raises(dm.InputError, match=f"row 2.*'x'.*{words}"):
        dm.schedule(rows("AB", x=["1", cell]), "k", 0, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fill": True}, "give --slots FILE or --dates"),
        ({"share": "x", "slots": slots(2)}, "give --fill too"),
        ({"worth": "x"}, "give --choose too"),
        ({"length": 2, "slots": slots(2)}, "with slots, give --choose"),
        ({"length": "3h"}, "give --duration"),
        ({"choose": True, "gap": "max"}, "fewer rows always allow more"),
        ({"left_out": "left.csv"}, "give --choose, --length or --fill too"),
        ({"match": "x"}, "give --slots FILE too"),
        ({"every": "1w"}, "--dates"),
        ({"dates": "2027-01-01..2027-01-05", "slots": slots(2)}, "does not go with --slots"),
        ({"dates": "2027-01-05..2027-01-01"}, "--dates"),
        ({"carry": True}, "give --after FILE too"),
        ({"rules": {"limit": [{"at_most": 1, "per": "day"}]}}, "is about slots"),
        ({"slots": slots(2), "rules": {"limit": [{"at_most": 1, "per": "day"}]}}, "no dates"),
        ({"rules": {"limit": [{"column": "k", "at_most": 1.5}]}}, "a whole number"),
    ],
)
def test_options_with_no_meaning_together_say_why(here, options, words):
    with pytest.raises(dm.InputError, match=words):
        dm.schedule(rows("AB", x=[1, 1]), **{"by": "k", "gap": 0} | options)
