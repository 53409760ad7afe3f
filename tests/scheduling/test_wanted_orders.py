"""Several columns, runs, blocks and best effort against all permutations; and orders as people want to see them."""

import csv
import io
import random
from collections import Counter
from itertools import combinations, groupby, pairwise, permutations
from pathlib import Path

import pytest
from support import CASES

import dpedmodel as dm


def rows_of(cli, name, options):
    ran = cli("schedule", CASES / name, *options.split())
    assert ran.code == 0, ran.err
    return list(csv.DictReader(io.StringIO(ran.out)))


def runs(values):
    return [len(list(same)) for _, same in groupby(values)]


def breaks(rows, gaps, most, blocks):
    """Whether an order breaks a rule. Cells of `a` hold several values."""
    cells = {"a": [set(row["a"].split(";")) for row in rows], "b": [{row["b"]} for row in rows]}
    for own, gap in zip(cells.values(), gaps, strict=True):
        if any(own[u] & own[v] and v - u <= gap for u, v in combinations(range(len(rows)), 2)):
            return True
    size = len(rows) // blocks
    for own in (*cells.values(), [{row["c"]} for row in rows]):
        for value in set().union(*own):
            counts = [sum(value in cell for cell in own[k * size : (k + 1) * size]) for k in range(blocks)]
            if max(counts) - min(counts) > 1:
                return True
    return max(runs(row["c"] for row in rows)) > most


def test_the_options_together_against_all_permutations():
    rng, seen = random.Random(0), Counter()
    for case in range(90):
        n, gaps, most = rng.choice([4, 6]), [rng.randint(0, 1), rng.randint(0, 2)], rng.randint(1, 3)
        cells = (["p", "q", "r", "s", "p;q"], "uvwxy", "yn")
        rows = [{"id": k, **dict(zip("abc", map(rng.choice, cells), strict=True))} for k in range(n)]
        blocks, seed = rng.choice([1, 2]), case if case % 2 else None
        options = {"split": {"a": ";"}, "max_run": {"c": most}, "blocks": blocks, "seed": seed}
        possible = not all(breaks(order, gaps, most, blocks) for order in permutations(rows))
        found = dm.schedule(rows, ["a", "b"], gaps, best_effort=case % 3 == 0, **options)
        seen[found.status] += 1
        assert found.status == ("feasible" if possible else "infeasible" if case % 3 else "relaxed"), rows
        if found.table is not None:
            assert sorted(found.records, key=lambda row: row["id"]) == rows
            assert breaks(found.records, gaps, most, blocks) == (not possible) == (found.violations > 0)
    assert min(seen.values()) > 8


def test_single_rows_are_spread_among_the_common_ones(cli):
    kinds = "".join(row["k"] for row in rows_of(cli, "bunch.csv", "--by k --count n --gap 1"))
    assert max(runs(kind.isupper() for kind in kinds)) <= 2


def test_a_dominant_kind_has_short_runs(cli):
    def longest(name):
        return sorted(runs(row["artist"] for row in rows_of(cli, name, "--by artist --count n --gap max")))

    assert longest("dominant.csv")[-1] == 2
    assert longest("majority.csv")[-2:] == [1, 2]


def test_each_kind_is_as_far_apart_as_its_count_allows(cli):
    kinds = [row["k"] for row in rows_of(cli, "spread14.csv", "--by k --count n --gap max")]
    for kind, least in zip("ABCD", (2, 3, 5, 5), strict=True):
        assert min(v - u - 1 for u, v in pairwise(v for v, x in enumerate(kinds) if x == kind)) >= least


def test_a_best_effort_spreads_its_violations():
    rows = [{"k": "A", "n": 74}, {"k": "B", "n": 14}]
    found = dm.schedule(rows, "k", 1, count="n", best_effort=True)
    assert (found.status, found.violations, max(runs(row["k"] for row in found.records))) == ("relaxed", 59, 5)


def test_without_the_flag_the_column_and_value_are_named(cli):
    ran = cli("schedule", CASES / "dominant.csv", "--by", "artist", "--count", "n", "--gap", 1)
    assert ran.code == 1
    assert all(words in ran.err for words in ("'artist'", "A has 8 rows", "--best-effort"))


@pytest.mark.parametrize(
    ("name", "column", "mark"), [("guest_artist.csv", "artist", ";"), ("recital.csv", "dancers", ",")]
)
def test_rows_that_share_a_value_are_apart(cli, name, column, mark):
    rows = rows_of(cli, name, f"--by {column} --split {column}={mark} --gap 1")
    people = [{word.strip() for word in row[column].split(mark)} for row in rows]
    assert not any(a & b for a, b in pairwise(people))


def test_a_longest_run_needs_no_other_rule_and_stays_random(cli):
    rows = rows_of(cli, "maxrun.csv", "--count n --max-run resp=3 --seed 1")
    assert set(runs(row["resp"] for row in rows)) == {1, 2, 3}


def test_orders_are_numbered_valid_and_different(cli):
    rows = rows_of(cli, "two_cols.csv", "--by word --by ink --gap 1 --orders 5")
    orders = {number: [(x["word"], x["ink"]) for x in own] for number, own in groupby(rows, lambda row: row["order"])}
    assert (next(iter(rows[0])), list(orders), len(set(map(tuple, orders.values()))) > 1) == (
        "order",
        list("12345"),
        True,
    )
    assert not any(a[0] == b[0] or a[1] == b[1] for order in orders.values() for a, b in pairwise(order))


@pytest.mark.parametrize("seed", range(4))
def test_a_long_log_is_even_and_has_single_rows_in_every_tenth(seed):
    rng = random.Random(seed)
    names = rng.choices(range(500), [(k + 2) ** -1.1 for k in range(500)], k=1000)
    found, totals = dm.schedule([{"firm": name} for name in names], "firm", "max"), Counter(names)
    tenths = Counter(v // 100 for v, row in enumerate(found.records) if totals[row["firm"]] == 1)
    assert (found.proved, found.achieved[0].unevenness <= 0.02) == (True, True)
    assert min(tenths[k] for k in range(10)) >= 0.075 * tenths.total()


def test_forbidden_ranges_cost_their_ends(cli):
    options = [
        "--by",
        "k",
        "--forbid",
        "f",
        "--gap",
        3,
        "-o",
        "out.csv",
        "--save-instance",
        "i.json",
        "--plot",
        "p.svg",
    ]
    assert cli("schedule", CASES / "playlist_3000.csv", *options).code == 0
    assert Path("i.json").stat().st_size < 1_000_000
    assert "unevenness" in Path("p.svg").read_text()


def test_a_shuffled_best_effort_is_not_called_uniform():
    found = dm.schedule([{"k": kind} for kind in "AAAAB"], "k", 1, best_effort=True, seed=1)
    assert (found.status, found.violations, found.uniform) == ("relaxed", 2, False)


@pytest.mark.parametrize("seed", [None, 1])
def test_a_best_effort_keeps_forbidden_slots_where_it_can(seed):
    """Breaking one would cost fewer violations than breaking the gap."""
    rows = [{"k": "A", "n": 3, "away": "1-4"}, {"k": "B", "n": 3, "away": ""}, {"k": "C", "n": 2, "away": ""}]
    found = dm.schedule(rows, "k", 2, count="n", forbid="away", best_effort=True, seed=seed)
    assert (found.status, "A" in [row["k"] for row in found.records[:4]]) == ("relaxed", False)
    rows[0]["away"] = "1-6"
    found = dm.schedule(rows, "k", 2, count="n", forbid="away", best_effort=True, seed=seed)
    assert "broken: A in row 1 must keep out of the forbidden positions 1-6" in found.notes[-1]


def test_notes_point_to_a_gap_that_holds_and_to_split():
    found = dm.schedule([{"k": kind} for kind in ("A", "A", "A", "B", "A; B")], "k", 2, best_effort=True)
    assert "'A; B' counts as one value; if it holds several, give --split 'k=;'" in found.notes
    assert any(note.startswith("gap 1 in 'k' breaks no rule") for note in found.notes)
