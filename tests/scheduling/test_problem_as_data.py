"""Flags are shorthand for rules, what is found is data, and no stage undoes an earlier one."""

import csv
import io
import json
from collections import Counter

import numpy as np
import pytest
from support import CASES

import dpedmodel as dm
from dpedmodel.engines import spreading
from dpedmodel.scheduling import summary

TRIALS = [{"id": k, "side": "LLLLRRRR"[k], "word": "aabbaabb"[k]} for k in range(8)]


def test_a_longest_run_is_the_same_rule_as_a_flag_and_as_an_entry():
    flag = dm.schedule(TRIALS, max_run={"side": 2}, blocks=2)
    entry = dm.schedule(TRIALS, blocks=2, blocks_by="side", rules={"streak": {"column": "side", "at_most": 2}})
    assert (flag.instance.to_dict(), flag.records) == (entry.instance.to_dict(), entry.records)


@pytest.mark.parametrize(
    ("keywords", "shared", "line"),
    [
        ({"by": "word", "max_run": {"side": 3}}, ["word", "side"], "share the values of word and side"),
        ({"by": "word", "blocks_by": "SIDE"}, ["side"], "share the values of side"),
        ({"blocks_by": ["side", "word"]}, ["side", "word"], "share the values of side and word"),
        ({"rules": {"streak": {"column": "side", "at_most": 4}}}, [], "share no column; --blocks-by names one"),
    ],
)
def test_the_summary_says_what_the_blocks_share(keywords, shared, line):
    found = dm.schedule(TRIALS, blocks=2, seed=1, **keywords)
    assert (found.blocks_share, f"the 2 blocks {line}" in summary.lines(found)) == (shared, True)
    assert {rule.name.split("'")[1] for rule in found.instance.quotas} == set(shared)
    for column in shared:
        assert set(Counter(row[column] for row in found.records[:4]).values()) == {2}


def test_blocks_by_needs_blocks():
    with pytest.raises(dm.InputError, match="give --blocks N too"):
        dm.schedule(TRIALS, blocks_by="side")


@pytest.mark.parametrize("name", ["row A", "tier A", "the rows", "the column x"])
def test_a_values_name_does_not_change_the_advice(name):
    found = dm.schedule([{"k": name}] * 2, "k", 1, slots=[{"n": 1}, {"n": 2}])
    assert summary.lines(found) == [
        f"infeasible: in the column 'k', {name} has 2 rows, but at gap 1 at most 1 fit in 2 slots",
        "the widest gap that works is 0",
        "--best-effort gives every row, with the widest gaps that there is room for",
    ]


def test_no_best_effort_is_offered_where_none_can_help():
    assert not dm.schedule([{"k": 1, "t": 9}], duration="t", slots=[{"r": 5}], room="r").offers_best_effort


def test_reasons_and_notes_are_data():
    found = dm.schedule([{"k": "Acme"}, {"k": "ACME"}], "k", 1)
    assert json.loads(json.dumps(found.cause.to_dict()))["reason"] == {
        "sort": "too_many_rows",
        "value": "Acme",
        "rows": 2,
        "under": {"sort": "at_gap", "gap": {"rows": 1}, "is_its_own": False, "forbidden": ""},
        "fit": 1,
        "extent": "2 slots",
        "others": [],
    }
    assert [note.to_dict() for note in found.remarks] == [{"sort": "merged_spellings", "spellings": [["Acme", "ACME"]]}]
    assert found.notes == [str(note) for note in found.remarks]


def test_no_header_is_written_twice(cli, here):
    (here / "t.csv").write_text("Date,k,seconds,note,note,order\nold,a,5,x,y,1\n")
    (here / "s.csv").write_text("date,seconds\n2027-01-01,30\n")
    options = "--by k --gap 0 --duration seconds --slots s.csv --when date --room seconds --orders 1"
    header, row = csv.reader(io.StringIO(cli("schedule", "t.csv", *options.split()).out))
    assert dict(zip(header, row, strict=True)) == {
        "order number": "1",
        "date": "2027-01-01",
        "seconds (slot)": "30",
        "Date (row)": "old",
        "k": "a",
        "seconds": "5",
        "note": "x",
        "note (7)": "y",
        "order": "1",
    }


def test_records_keep_their_released_keys():
    found = dm.schedule([{"k": "a", "t": 5}], duration="t", slots=[{"t": 30}], room="t")
    assert (found.table.header, found.records) == (["t (slot)", "k", "t"], [{"t": 30, "k": "a", "t (3)": 5}])


@pytest.mark.parametrize(("search", "seed"), [("spread_out", None), ("shuffled_alike", 1)])
def test_a_later_stage_that_would_raise_the_cost_is_passed_over(monkeypatch, search, seed):
    monkeypatch.setattr(spreading, search, lambda *_: np.array([0, 1, 0, 1], dtype=np.int32))
    rules = {"together": {"column": "k", "weight": 1}}
    found = dm.schedule([{"k": k} for k in "abab"], "k", 0, rules=rules, seed=seed)
    assert (found.cost, found.optimal) == (0, True)


def test_a_light_soft_rule_is_spared_while_the_rows_are_evened():
    rules = {"never": {"column": "k", "sequence": ["A", "B"], "weight": 1}}
    found = dm.schedule(CASES / "spread14.csv", "k", 0, count="n", rules=rules)
    assert (found.cost, found.achieved[0].unevenness < 0.3) == (0, True)


def test_an_order_that_the_instance_wrongly_allows_is_never_given_out(monkeypatch):
    monkeypatch.setattr("dpedmodel.scheduling.rules.never.Never.stated", lambda *_: ())
    with pytest.raises(dm.EngineError, match="breaks never in k: a then a may never occur"):
        dm.schedule([{"k": "a"}] * 2, rules={"never": {"column": "k", "sequence": ["a", "a"]}})
