import random
from collections import Counter
from itertools import combinations, permutations
from pathlib import Path

import pytest
from support import EXAMPLES

import dpedmodel as dm


def table(kinds):
    return [{"kind": kind, "id": k} for k, kind in enumerate(kinds)]


def keeps_rules(rows, gap, cyclic):
    gaps = {row["kind"]: row["gap"] for row in rows if row["gap"] != ""}
    return all(row["pin"] in ("", at) and str(at) not in row["no"].split() for at, row in enumerate(rows, 1)) and all(
        min(v - u, len(rows) - v + u if cyclic else v) > gaps.get(rows[u]["kind"], gap)
        for u, v in combinations(range(len(rows)), 2)
        if rows[u]["kind"] == rows[v]["kind"] != ""
    )


def random_table(rng):
    n, own = rng.randint(1, 6), rng.choice(["", "", 0, 2])
    rows = table(rng.choices(["a", "a", "b", "b", "c", ""], k=n))
    for row, slot in zip(rows, rng.sample(range(1, n + 1), n), strict=True):
        row["pin"] = slot if rng.random() < 0.15 else ""
        row["gap"] = own if row["kind"] == "b" else ""
        row["no"] = " ".join(str(at) for at in range(1, n + 1) if at != row["pin"] and rng.random() < 0.3)
    return rows


@pytest.mark.slow
def test_every_option_against_all_permutations():
    rng, seen = random.Random(0), Counter()
    for case in range(200):
        rows, cyclic, gap = random_table(rng), rng.random() < 0.3, rng.choice([0, 1, 1, 2, "max"])
        works = [g for g in range(max(3, len(rows))) if any(keeps_rules(x, g, cyclic) for x in permutations(rows))]
        seed = case if case % 2 else None
        found = dm.schedule(rows, "kind", gap, pin="pin", gaps="gap", forbid="no", cyclic=cyclic, seed=seed)
        seen[found.status] += 1
        assert found.status == ("feasible" if gap in works or (gap == "max" and works) else "infeasible"), rows
        if found.status == "feasible":
            assert sorted(found.records, key=lambda row: row["id"]) == rows
            assert keeps_rules(found.records, found.gap, cyclic)
        if works and (gap == "max" or gap not in works):
            assert (found.widest, found.proved) == (min(max(works), len(rows) - 1), True), rows
    assert min(seen.values()) > 40


def test_counts_fillers_and_rotation_within_a_kind():
    rows = [{"kind": "a", "id": 1, "n": "2.0"}, {"kind": "a", "id": 2, "n": 1}]
    assert [row["id"] for row in dm.schedule(rows, "kind", 1, count="n", fillers=2).records] == [1, "", 2, "", 1]


def test_case_and_padding_make_one_kind_and_it_says_so():
    found = dm.schedule(table(["Acme", " ACME\u00a0", "", "x"]), "KIND", 2)
    assert [row["id"] for row in found.records][::3] == [0, 1]
    assert "differ only in case or padding" in found.notes[0]
    assert "filler" in found.notes[1]


def test_seeds_give_different_orders():
    orders = [str(dm.schedule(table("aaabbbccdd"), "kind", 1, seed=seed).records) for seed in (*range(20), 0)]
    assert (len(set(orders)), orders[0]) == (20, orders[-1])


def test_an_infeasible_table_is_explained_in_its_own_words():
    found = dm.schedule(table(["Acme"] * 3 + ["x", "y"]), "kind", 2)
    assert (found.reason, found.widest) == ("Acme has 3 rows, but at gap 2 at most 2 fit in 5 slots", 1)
    rows = [{"kind": kind, "pin": pin} for kind, pin in (("a", 1), ("a", 2), ("b", ""))]
    assert "a in row 1 is pinned to position 1\n  - a in row 2 is" in dm.schedule(rows, "kind", 1, pin="pin").reason


@pytest.mark.parametrize(
    ("option", "cells", "message"),
    [
        ("count", [1, "2.5"], "row 2, column 'x': expected a whole number"),
        ("count", [1, ""], "row 2, column 'x': .* an empty cell"),
        ("count", ["1,000", 1], "row 1, column 'x': .* ambiguous"),
        ("count", [10**15, 1], "past the limit"),
        ("pin", [0, ""], "row 1, column 'x': 0 is not within"),
        ("pin", [1, 1], "row 2, column 'x': row 1 is pinned to position 1 too"),
        ("gaps", [1, 2], "row 2, column 'x': 'a' has the gap 1"),
        ("forbid", ["first", ""], "row 1, column 'x': expected positions"),
    ],
)
def test_bad_cells_are_named(option, cells, message):
    with pytest.raises(dm.InputError, match=message):
        dm.schedule([{"kind": "a", "x": cell} for cell in cells], "kind", 0, **{option: "x"})


def test_the_saved_instance_is_the_one_scheduled(cli):
    options = ["--by", "sector", "--count", "plays", "--pin", "slot", "--gap", 2, "--save-instance", "i.json"]
    ran = cli("schedule", EXAMPLES / "spots.csv", *options)
    kinds = [line.split(",")[0] or "(filler)" for line in ran.out.splitlines()[1:]]
    assert (ran.code, dm.verify(dm.load("i.json"), kinds)) == (0, [])


def test_a_schedule_can_be_plotted(cli):
    saving = ["--save-instance", "i.json", "--save-result", "r.json", "--seed", 1]
    ran = cli("schedule", EXAMPLES / "spots.csv", "--by", "sector", "--count", "plays", "--gap", 2, *saving)
    kinds = [line.split(",")[0] or "(filler)" for line in ran.out.splitlines()[1:]]
    assert list(dm.load_result("r.json").coloring) == kinds
    assert cli("plot", "i.json", "r.json", "-o", "p.svg").code == 0


def test_forbidden_slots_are_exact_in_the_saved_instance(cli):
    Path("t.csv").write_text("k,f\nA,2-\nA,2-\nA,\nB,\n")
    ran = cli("schedule", "t.csv", "--by", "k", "--gap", 0, "--forbid", "f", "--save-instance", "i.json")
    assert ran.code == 1
    assert "rows 2 and 3 must keep out of the forbidden positions 2-4" in ran.err
    assert cli("solve", "i.json").code == 1


def test_rules_that_cannot_be_kept_are_not_dropped(cli):
    assert cli("schedule", EXAMPLES / "spots.csv", "--by", "sector", "--gap", 2, "--gap", 1).code == 2
    with pytest.raises(dm.InputError, match="row 1, column 'g': a row with a blank value is a filler"):
        dm.schedule([{"kind": "", "g": 2}], "kind", 0, gaps="g")
    with pytest.raises(dm.InputError, match="by: expected the name of one column"):
        dm.schedule(table("ab"), ["kind", 3], 0)


def test_a_last_row_that_may_be_a_total_gets_a_note():
    def notes(*rows):
        return " ".join(dm.schedule([{"k": k, "n": n} for k, n in rows], "k", 0, count="n").notes)

    assert "if it is a total" in notes(("a", 2), ("b", 2), ("", 4))
    assert "if it is a total" in notes(("a", 2), ("b", 2), ("Total plays", 4))
    assert "total" not in notes(("a", 2), ("b", 2), ("", 3)) + notes(("a", 2), ("Total Wine", 2))
