"""The rules that a form writes mean what their sentences say."""

import tomllib
from collections import Counter
from itertools import groupby, pairwise

import pytest
from support import EXAMPLES

import dpedmodel as dm
from dpedmodel.scheduling import sentences
from dpedmodel.scheduling.options import ScheduleOptions, Sort, described
from dpedmodel.scheduling.rules.keys import COLUMN, Key
from dpedmodel.scheduling.rules.rule import ENTRIES, ColumnRule
from dpedmodel.scheduling.sentences import Filled, as_form, as_rules
from dpedmodel.web.wording import for_the_page

TABLE = [
    {"id": 0, "k": "A", "s": "x", "n": 2, "t": 60, "at": "", "no": "1-3", "own": 4, "w": 1, "both": "p;q", "part": 3},
    {"id": 1, "k": "A", "s": "y", "n": 1, "t": 60, "at": "", "no": "", "own": "", "w": 1, "both": "q", "part": 1},
    {"id": 2, "k": "B", "s": "x", "n": 1, "t": 120, "at": "", "no": "", "own": "", "w": 1, "both": "r", "part": 1},
    {"id": 3, "k": "B", "s": "y", "n": 1, "t": 120, "at": "", "no": "", "own": "", "w": 1, "both": "s", "part": 1},
    {"id": 4, "k": "C", "s": "x", "n": 1, "t": 30, "at": "", "no": "", "own": "", "w": 1, "both": "t", "part": 1},
    {"id": 5, "k": "C", "s": "y", "n": 1, "t": 30, "at": "1", "no": "", "own": "", "w": 9, "both": "u", "part": 1},
]
SLOTS = [{"day": f"2027-01-{4 + k:02}", "sort": "xy"[k % 2], "holds": 180} for k in range(8)]
SPREAD, DATED, TIMED = ("by", {"by": "k", "gap": 0}), ("when", {"when": "day"}), ("duration", {"duration": "t"})


def letters(rows, column="k"):
    return "".join(str(row[column]) or "." for row in rows)


def steps(rows, value):
    return [v - u for u, v in pairwise(at for at, row in enumerate(rows) if row["k"] == value)]


def runs(rows, column="k"):
    return [len(list(run)) for _, run in groupby(letters(rows, column))]


# For each sentence: a form that has it, whether there are slots, and what must then be true of the rows.
MEANINGS = {
    "by": ([("by", {"by": "k", "gap": 2})], False, lambda rows: all(steps(rows, x) == [3] for x in "ABC")),
    "count": ([SPREAD, ("count", {"count": "n"})], False, lambda rows: letters(rows, "id").count("0") == 2),
    "blocks": (
        [("blocks", {"blocks_by": ["k"], "blocks": 2})],
        False,
        lambda rows: sorted(letters(rows)[:3]) == list("ABC"),
    ),
    "dates": (
        [SPREAD, ("dates", {"dates": "2027-01-04..2027-02-08", "every": "1w"})],
        False,
        lambda rows: [row["date"] for row in rows[:2]] == ["2027-01-04", "2027-01-11"],
    ),
    "duration": (
        [TIMED, ("apart", {"column": "k", "value": "A", "at_least": "5m"})],
        False,
        lambda rows: steps(rows, "A") == [5],
    ),
    "when": ([DATED, ("by", {"by": "k", "gap": "5d"})], True, lambda rows: all(steps(rows, x)[0] >= 5 for x in "ABC")),
    "fair": (
        [SPREAD, ("fair", {"fair": "sort"})],
        True,
        lambda rows: len({(row["k"], row["sort"]) for row in rows if row["k"]}) == 6,
    ),
    "room": (
        [TIMED, ("room", {"room": "holds"}), ("count", {"count": "part"})],
        True,
        lambda rows: all(sum(x["t"] or 0 for x in rows if x["day"] == slot["day"]) <= 180 for slot in SLOTS),
    ),
    "match": (
        [("match", {"match": "s", "match_slots": "sort"})],
        True,
        lambda rows: all(row["s"] in ("", row["sort"]) for row in rows),
    ),
    "fill": ([("fill", {})], True, lambda rows: set(Counter(letters(rows, "id")).values()) == {1, 2}),
    "share": ([("fill", {}), ("share", {"share": "part"})], True, lambda rows: letters(rows, "id").count("0") == 3),
    "choose": ([("by", {"by": "k", "gap": 9}), ("choose", {})], False, lambda rows: sorted(letters(rows)) == [*"ABC"]),
    "worth": ([("length", {"length": 1}), ("worth", {"worth": "w"})], False, lambda rows: letters(rows, "id") == "5"),
    "length": ([TIMED, ("length", {"length": "150s"})], False, lambda rows: sum(row["t"] for row in rows) == 150),
    "gaps": ([SPREAD, ("gaps", {"gaps": "own"})], False, lambda rows: steps(rows, "A") == [5]),
    "pin": ([SPREAD, ("pin", {"pin": "at"})], False, lambda rows: rows[0]["id"] == 5),
    "forbid": ([SPREAD, ("forbid", {"forbid": "no"})], False, lambda rows: letters(rows, "id").index("0") >= 3),
    "split": (
        [("by", {"by": "both", "gap": 4}), ("split", {"split": "both", "split_at": ";"})],
        False,
        lambda rows: steps(rows, "A") == [5],
    ),
    "max_run": ([("max_run", {"max_run": "s", "max_run_of": 1})], False, lambda rows: runs(rows, "s") == [1] * 6),
    "orders": (
        [SPREAD, ("orders", {"orders": 3})],
        False,
        lambda rows: letters(rows, "order") == "1" * 6 + "2" * 6 + "3" * 6,
    ),
    "cyclic": (
        [("never", {"column": "k", "sequence": ["C", "A"]}), ("together", {"column": "k"}), ("cyclic", {})],
        False,
        lambda rows: "AC" in letters(rows) * 2,
    ),
    "fillers": ([SPREAD, ("fillers", {"fillers": 2})], False, lambda rows: letters(rows).count(".") == 2),
    "best_effort": ([("by", {"by": "k", "gap": 9}), ("best_effort", {})], False, lambda rows: len(rows) == 6),
    "apart": ([("apart", {"column": "k", "value": "B", "at_least": 4})], False, lambda rows: steps(rows, "B") == [5]),
    "streak": (
        [("streak", {"column": "s", "at_least": 3, "at_most": 3})],
        False,
        lambda rows: runs(rows, "s") == [3, 3],
    ),
    "never": ([("never", {"column": "s", "sequence": ["x", "y"]})], False, lambda rows: letters(rows, "s") == "yyyxxx"),
    "window": (
        [("window", {"in": 2, "at_most": 150, "sum": "t"})],
        False,
        lambda rows: all(one["t"] + other["t"] <= 150 for one, other in pairwise(rows)),
    ),
    "limit": (
        [DATED, ("limit", {"at_most": "5", "per": "week"})],
        True,
        lambda rows: letters(rows)[:7].count(".") == 2,
    ),
    "limit 2": (
        [TIMED, ("room", {"room": "holds"}), ("limit 2", {"at_most": 1, "column": "s", "per": "slot"})],
        True,
        lambda rows: max(Counter((row["day"], row["s"]) for row in rows).values()) == 1,
    ),
    "balance": (
        [("balance", {"column": "s", "length": 2})],
        False,
        lambda rows: len(set(pairwise(letters(rows, "s")))) == 4,
    ),
    "together": ([("together", {"column": "s"})], False, lambda rows: runs(rows, "s") == [3, 3]),
    "fewest_changes": ([("fewest_changes", {"column": "s"})], False, lambda rows: len(runs(rows, "s")) == 2),
    "keep_order": (
        [("keep_order", {"column": "s"}), ("seed", {"seed": 3})],
        False,
        lambda rows: [row["id"] for row in rows if row["s"] == "x"] == [0, 2, 4],
    ),
    "cross": (
        [("cross", {"column": ["k", "s"]}), ("blocks", {"blocks": 2}), ("count", {"count": "n"})],
        False,
        lambda rows: "0" in letters(rows, "id")[:3] and "0" in letters(rows, "id")[3:],
    ),
}
ONE_OPTION_EACH = {"seed": 7, "time_limit": 30, "key": "id", "freeze": "2027-01-04", "lock": "keep"}


@pytest.mark.parametrize("kind", MEANINGS)
def test_a_sentence_means_what_it_says(kind):
    form, has_slots, holds = MEANINGS[kind]
    rules = as_rules([Filled(*one) for one in form])
    assert holds(dm.schedule(TABLE, rules=rules, slots=SLOTS if has_slots else None).records)
    assert as_rules(list(as_form(rules))) == rules


def test_every_other_sentence_sets_the_option_of_its_name():
    assert sentences.sentences().keys() - MEANINGS.keys() == {*ONE_OPTION_EACH, "carry"}
    form = [Filled("carry", {}), *(Filled(kind, {kind: value}) for kind, value in ONE_OPTION_EACH.items())]
    assert as_rules(form) == ONE_OPTION_EACH | {"carry": True}


def test_all_that_a_rules_file_has_can_be_said():
    said = {key for one in sentences.sentences().values() if not one.entry for key in (one.kind, *one.blanks)}
    for name, option in described(ScheduleOptions).items():
        is_a_file = option.about.sort in (Sort.TABLE, Sort.OUTPUT, Sort.RULES, Sort.FUNCTION)
        assert name in said or is_a_file or sentences.is_a_files_setting(name)
    for name, rule in ENTRIES.items():
        assert sentences.sentences()[name].blanks.keys() == {key.name for key in rule.keys}


def test_a_new_rule_gets_a_sentence_by_itself(monkeypatch):
    monkeypatch.setitem(ENTRIES, "early", None)

    class Early(ColumnRule):
        name = "early"
        keys = (COLUMN, Key("before", int))

    assert sentences.sentences.__wrapped__()["early"].text == "column {column} before {before}"


def test_one_gap_for_several_columns_is_a_sentence_for_each():
    rules = tomllib.loads((EXAMPLES / "quarter" / "rules.toml").read_text()) | {"by": ["person", "team"]}
    assert [one.blanks for one in as_form(rules)][:2] == [{"by": "person", "gap": "3d"}, {"by": "team", "gap": "3d"}]


def test_a_blank_that_must_be_filled_in_is_named():
    with pytest.raises(dm.InputError, match="fill in the column"):
        as_rules([Filled("count", {"count": ""})])


def test_flags_become_the_names_of_rules_and_a_users_text_stays():
    message = "rules, [[apart]] 2, at_least: '--by x' has no time, so give --duration, or --slots FILE"
    assert for_the_page(message) == "'--by x' has no time, so add the rule \u201cDurations\u201d, or a file of slots"
