"""Tables with durations, slots, a history and a rules file."""

import csv
import datetime
import io
from collections import Counter, defaultdict
from itertools import groupby, pairwise

import by_permutations
import openpyxl
import pytest
from support import CASES

import dpedmodel as dm
from dpedmodel.runtime import shell

ON_CALL = f"--by person --count days --forbid leave --slots {CASES}/oncall_days.csv --when date --fair kind"
BREAKS = f"--by category --duration seconds --slots {CASES}/break_slots.csv --when starts --room seconds"


def scheduled(cli, name, options, code=0):
    ran = cli("schedule", CASES / name, *shell.split(options))
    assert ran.code == code, ran.err
    return list(csv.DictReader(io.StringIO(ran.out))), ran.err


def ruled(name, column, **keywords):
    """One column of the order, where the keywords are those of a rules file."""
    return [row[column] for row in dm.schedule(CASES / name, rules=keywords).records]


def steps(line, value):
    return [v - u for u, v in pairwise(k for k, own in enumerate(line) if own == value)]


def rows(letters, **columns):
    return [{"a": x, **{title: cells[k] for title, cells in columns.items()}} for k, x in enumerate(letters)]


@pytest.mark.parametrize("first", range(0, 80, 20))
def test_small_tables_agree_with_a_search_over_all_orders(first):
    assert {by_permutations.check(seed) for seed in range(first, first + 20)} >= {"feasible", "infeasible"}


def test_forbidden_slots_hold_where_a_slot_has_several_rows():
    found = dm.schedule(
        rows("AA", t=[1, 1], no=["", "2"]), "a", 0, duration="t", forbid="no", slots=[{"r": 2}] * 2, room="r"
    )
    assert [row["no"] for row in found.records] == ["2", ""]
    assert by_permutations.check(514) == "feasible"


def test_the_widest_gap_in_time_is_proved(cli, here):
    _, said = scheduled(
        cli, "minutes.csv", "--by artist --duration length --gap max --save-instance i.json --plot p.svg"
    )
    assert "7 rows (26m in all) at gap 10m, proved the widest possible" in said
    assert "minutes" in (here / "p.svg").read_text()
    assert dm.load(here / "i.json").timings[0].at_least == 600


def test_a_gap_in_time_that_is_too_wide_is_explained_and_a_best_effort_keeps_the_widest(cli):
    _, said = scheduled(cli, "minutes.csv", "--by artist --duration length --gap 11m", code=1)
    assert "need 22m between them, but the other rows last only 20m\nthe widest gap that works is 10m" in said
    assert (
        "A keeps gap 10m"
        in scheduled(cli, "minutes.csv", "--by artist --duration length --gap 11m --best-effort", 0)[1]
    )


def test_an_order_is_even_in_time():
    found = dm.schedule(rows("AAABCDEFGHIJ", t=[60] * 3 + [10] * 7 + [300] * 2), "a", 0, duration="t")
    starts = [sum(row["t"] for row in found.records[:k]) for k, row in enumerate(found.records) if row["a"] == "A"]
    assert [283 <= later - start <= 420 for start, later in pairwise(starts)] == [True, True]


def test_what_played_before_holds_a_value_back(cli):
    order, _ = scheduled(cli, "next.csv", f"--by artist --gap 2 --after {CASES}/played.csv --seed 3 --orders 8")
    assert len(order) == 40
    assert all(k % 5 >= 2 for k, row in enumerate(order) if row["artist"] == "A")


@pytest.mark.parametrize("span", [3, "3m"])
def test_a_window_that_is_overdue_is_met_at_once(span):
    rules = {"window": [{"column": "a", "value": "A", "at_least": 1, "in": span}]}
    found = dm.schedule(
        rows("BCAA", t=["1m"] * 4), duration="t", after=rows("AXXXXX", t=["1m"] * 6), rules=rules, seed=1
    )
    assert found.records[0]["a"] == "A"


def test_a_rota_is_fair_and_keeps_leave(cli):
    order, said = scheduled(cli, "oncall.csv", f"{ON_CALL} --gap 3d")
    days = defaultdict(list)
    for row in order:
        days[row["person"]].append(datetime.date.fromisoformat(row["date"]))
        assert not row["leave"][:10] <= row["date"] <= row["leave"][-10:]
    assert list(order[0])[:3] == ["date", "kind", "person"]
    assert min((b - a).days for own in days.values() for a, b in pairwise(own)) >= 3
    assert Counter(row["person"] for row in order if row["kind"] == "weekend") == dict.fromkeys(days, 1)
    assert "fair weekend: 1 for each person" in said


def test_a_rota_that_cannot_be_is_explained_by_its_dates():
    days = [{"day": f"2027-01-0{k}"} for k in range(1, 8)]
    found = dm.schedule(
        rows("AA", no=["3 Jan 2027..", "Jan 3, 2027 to Jan 7, 2027"]), "a", "2d", forbid="no", slots=days, when="day"
    )
    assert "at gap 2d and outside the forbidden slots 2027-01-03 to 2027-01-07 at most 1 fit" in found.reason
    pinned = dm.schedule(rows("AA", at=["2027-01-02", "2027-01-03"]), "a", "2d", pin="at", slots=days, when="day")
    assert "A in row 2 is pinned to 2027-01-03" in pinned.reason


def test_breaks_are_filled_within_their_room(cli):
    order, _ = scheduled(cli, "breaks.csv", f"{BREAKS} --gap 1m")
    breaks = [list(own) for _, own in groupby(order, lambda row: row["break"])]
    assert [sum(int(row["seconds"]) for row in own) for own in breaks] == [105, 135]
    assert all(sorted(row["category"] for row in own) == ["bank", "car", "food"] for own in breaks)


def test_rooms_hold_even_in_a_best_effort():
    slots = [{"holds": 60}, {"holds": 60}]
    found = dm.schedule(rows("AAB", t=[40, 40, 40]), "a", 1, duration="t", slots=slots, room="holds", best_effort=True)
    assert (found.status, found.table) == ("infeasible", None)
    assert "even of the shortest, the slots hold only 2" in found.reason


def test_an_empty_slot_is_written_with_its_own_cells():
    found = dm.schedule(rows("AA"), "a", 1, slots=[{"n": 1}, {"n": 2}, {"n": 3}])
    assert found.records == [{"n": 1, "a": "A"}, {"n": 2, "a": ""}, {"n": 3, "a": "A"}]


def test_apart_holds_across_two_columns():
    found = dm.schedule(CASES / "roundrobin8.csv", rules={"apart": [{"column": ["home", "away"], "at_least": 2}]})
    teams = [{row["home"], row["away"]} for row in found.records]
    assert all(len(set.union(*teams[k : k + 3])) == 6 for k in range(26))


def test_apart_bounds_one_value_on_both_sides():
    line = ruled("max_gap.csv", "v", count="n", apart={"column": "v", "value": 4, "at_least": 7, "at_most": 11})
    assert set(steps(["4", *line, "4"], "4")) <= set(range(1, 13))
    assert min(steps(line, "4")) >= 8
    line = ruled(
        "jingles.csv", "cat", count="n", apart={"column": "cat", "value": "Jingle", "at_least": 3, "at_most": 3}
    )
    assert set(steps(line, "jingle")) == {4}


def test_window_and_never():
    line = ruled("window.csv", "artist", count="n", seed=1, window={"column": "artist", "at_most": 4, "in": 12})
    assert max(line[k : k + 12].count("A") for k in range(13)) == 4
    line = ruled("not_after.csv", "tempo", seed=1, never={"column": "tempo", "sequence": ["slow", "fast"]})
    assert ("slow", "fast") not in pairwise(line)


def test_balance_counts_what_the_other_rules_allow():
    pairs = Counter(pairwise(ruled("transitions.csv", "level", count="n", balance={"column": "level"})))
    assert (len(pairs), set(pairs.values())) == (16, {4, 5})
    line = ruled("triples.csv", "task", count="n", by="task", gap=1, balance={"column": "task", "length": 3})
    triples = Counter(zip(line, line[1:], line[2:], strict=False))
    assert (len(triples), set(triples.values())) == (12, {8, 9})


@pytest.mark.parametrize("rules", [None, {"cross": {"column": ["ink", "cond"]}, "max_run": {"ink": 2}}])
def test_each_combination_is_in_each_block(rules):
    order = dm.schedule(CASES / "cells.csv", count="n", blocks=2, seed=1, rules=rules).records
    assert set(Counter((row["ink"], row["cond"]) for row in order[:36]).values()) == {4}


def test_together():
    line = ruled("keep_together.csv", "set", seed=2, together={"column": "set"})
    assert steps(line, "a") == steps(line, "c") == [1]
    rules = {"by": "arm", "gap": 0, "blocks": 2, "together": {"column": "subject", "within": "block"}}
    line = ruled("plates.csv", "sample", **rules)
    assert not {name[:2] for name in line[:12]} & {name[:2] for name in line[12:]}
    assert [name for name in line if name.startswith("s0")] == ["s0v1", "s0v2", "s0v3"]


def test_the_fewest_changes_are_proved(cli, here):
    (here / "r.toml").write_text('[[streak]]\ncolumn = "paint"\nat_most = 4\n[[fewest_changes]]\ncolumn = "paint"')
    order, said = scheduled(cli, "paint.csv", "--rules r.toml --seed 4")
    assert len(list(groupby(row["paint"] for row in order))) == 3
    assert "2 changes; it costs 2\nthe soft rules cost 2, proved the least possible" in said


def test_the_heavier_soft_rule_wins():
    rules = {"apart": {"column": "a", "at_least": 1, "weight": 1}, "together": {"column": "a", "weight": 5}}
    found = dm.schedule(rows("ABAC"), rules=rules)
    assert (found.cost, found.optimal) == (1, True)
    assert [(case.rule, case.cost) for case in found.worst_cases] == [("apart in a", 1), ("together in a", 0)]


@pytest.mark.parametrize("further", [{}, {"duration": "ep"}])
def test_episodes_stay_in_order_while_shows_are_shuffled(further):
    rules = {"by": "show", "gap": 1, "keep_order": {"column": "show"}, **further}
    orders = [dm.schedule(CASES / "episodes.csv", seed=seed, rules=rules).records for seed in range(3)]
    assert len({tuple(row["show"] for row in order) for order in orders}) > 1
    for order in orders:
        assert [int(row["ep"]) for row in order if row["show"] == "A"] == list(range(1, 9))


def test_options_win_over_a_rules_file_whose_files_lie_beside_it(cli, here):
    (here / "own").mkdir()
    (here / "own/before.csv").write_text("Played today\n\ntitle;artist\nold;A\n", "utf-16")
    (here / "own/r.toml").write_bytes('\ufeffby = "artist"\r\ngap = 1\r\nafter = "before.csv"\r\n'.encode())
    order, said = scheduled(cli, "next.csv", "--rules own/r.toml --gap 3")
    assert [row["artist"] for row in order].index("A") == 3
    assert "at gap 3" in said
    assert "before.csv" in scheduled(cli, "next.csv", "--rules own/r.toml -o own/before.csv", code=2)[1]
    assert "old;A" in (here / "own/before.csv").read_text("utf-16")


def test_a_workbook_of_slots_keeps_its_dates(here):
    book = openpyxl.Workbook()
    for row in (["January"], ["day", "ward"], *([datetime.date(2027, 1, day), "east"] for day in (4, 5, 8))):
        book.active.append(row)
    book.save("days.xlsx")
    dm.schedule(rows("AAB"), "a", "4d", slots="days.xlsx", when="day").save("out.xlsx")
    written = list(openpyxl.load_workbook("out.xlsx").active.values)
    assert [(row[0].day, row[2]) for row in written[1:]] == [(4, "A"), (5, "B"), (8, "A")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[appart]]\ncolumn = "artist"', "r.toml: unknown key 'appart'; did you mean 'apart'?"),
        (
            '[[apart]]\ncolumn = "artist"\natleast = 1',
            "r.toml, [[apart]] 1: unknown key 'atleast'; did you mean 'at_least'?",
        ),
        ('[[together]]\ncolumn = "artist"\n[[together]]\ncolumn = "titel"', "[[together]] 2: "),
        ('[[together]]\ncolumn = "artst"', "did you mean 'artist'?"),
        (
            '[[together]]\ncolumn = "title"\nvalue = "s11"',
            "[[together]] 1, value: the column 'title' has no value 's11'; did you mean 's1'?",
        ),
        ('[[never]]\ncolumn = "artist"\nsequence = ["A"]', "two values or more"),
        ('[[apart]]\ncolumn = "artist"\nat_least = 50m', "this is not TOML"),
        ('[[apart]]\ncolumn = "artist"\nat_least = "50m"', "[[apart]] 1: 50m is a time, so give --duration"),
        ('[[apart]]\ncolumn = "artist"\nat_least = 3\nat_most = 2', "above at_most"),
        ('[[window]]\ncolumn = "artist"\nat_most = 2', "the key 'in' is missing"),
        ('[[together]]\ncolumn = "artist"\nwithin = "block"', "give --blocks N too"),
        ('by = "artist"\ngap = 1\ncyclic = "yes"', "r.toml, cyclic: expected true or false"),
        ('by = "artist"\ngap = "soon"', "r.toml, gap: expected a number of rows, or a time"),
    ],
)
def test_a_mistake_in_a_rules_file_names_its_entry(cli, here, text, message):
    (here / "r.toml").write_text(text)
    assert message in scheduled(cli, "minutes.csv", "--rules r.toml", code=2)[1]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"gap": "5m"}, "give --duration, or --slots with --when"),
        ({"when": "day"}, "give --slots FILE too"),
        ({"slots": [{"day": 1}]}, "2 rows do not fit in 1 slot"),
        ({"slots": [{"day": 1}], "room": "day"}, "give --duration too"),
        ({"slots": [{"day": 1}], "fillers": 1}, "--fillers does not go with --slots"),
        ({"after": rows("A"), "cyclic": True}, "--after does not go with --cyclic"),
        ({"after": rows("A"), "duration": "t", "gap": "5m"}, "a rule in time needs it for the rows that came before"),
        ({"slots": [{"day": "8:00"}, {"day": "9:00"}], "when": "day", "gap": "5m", "cyclic": True}, "last slot"),
        ({"slots": [{"day": "8:00"}, {"day": "9:00"}], "when": "day", "pin": "at"}, "no slot is at '8:30'"),
    ],
)
def test_a_combination_with_no_meaning_says_why(keywords, message):
    with pytest.raises(dm.InputError, match=message):
        dm.schedule(rows("AB", t=[1, 2], at=["8:30", ""]), **{"by": "a", "gap": 1} | keywords)
