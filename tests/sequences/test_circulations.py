"""Circulations are complete: on small cycles, where most are not connected, they agree with enumeration."""

import contextlib
import random
from collections import Counter

import pytest
from support import cycle, path, ruled, sequenced, solutions, window

import dpedmodel as dm
from dpedmodel.lab.generators.sequenced import entry


def periodic(rng):
    """Exact quotas on each position of a period, from a coloring that need not keep the other rules."""
    period, colors = rng.randint(1, 3), list("abc"[: rng.randint(2, 3)])
    n = period * rng.randint(2, 9 // period)
    coloring, rules = rng.choices(colors, k=n), {}
    for key in rng.choices(["streaks", "streaks", "patterns", "windows"], k=rng.randint(1, 3)):
        rules.setdefault(key, []).append(entry(rng, key, n, colors))
    counts = Counter((v % period, color) for v, color in enumerate(coloring))
    quotas = [
        {"colors": [color], "vertices": range(at, n, period), "at_least": k, "at_most": k}
        for (at, color), k in counts.items()
    ]
    return dm.Instance(rng.choice([{"cycle": n}] * 3 + [{"path": n}]), colors, 0, quotas=quotas, **rules)


@pytest.mark.slow
def test_it_agrees_with_enumeration():
    rng, seen = random.Random(0), Counter()
    for instance in (*(periodic(rng) for _ in range(250)), *sequenced(150), *ruled(100, n=6)):
        with contextlib.suppress(dm.UnsupportedError):
            seen[status := dm.solve(instance, "circulation").status] += 1
            assert status == ("feasible" if solutions(instance) else "infeasible"), instance
    assert (min(seen.values()) > 150, seen.total() > 490) == (True, True)


def test_counts_that_only_two_separate_cycles_have_are_infeasible():
    apart = [{"steps": [[x], [y]], "at_most": 0} for x, y in ("ab", "ba")]
    assert dm.solve(cycle(6, "ab", 0, demands={"a": 3, "b": 3}, patterns=apart), "circulation").status == "infeasible"


def test_a_start_that_lies_on_no_closed_walk_is_given_up_for_another():
    """The busiest node is the loop on a. It cannot be left, so only b and c together will do."""
    never = [{"steps": [["a"], ["b", "c"]], "at_most": 0}, {"steps": [["b", "c"], ["a"]], "at_most": 0}]
    quotas = [{"colors": ["b"], "at_least": 1}, {"colors": ["a", "c"], "at_least": 7}]
    for seed in range(5):
        assert "a" not in dm.solve(cycle(8, "abc", 0, patterns=never, quotas=quotas), "circulation", seed=seed).coloring


def test_windows_and_patterns_longer_than_the_cycle():
    assert dm.solve(cycle(2, "a", 0, windows=[window("a", 2, 3)]), "circulation").status == "feasible"
    assert (
        dm.solve(cycle(2, "a", 0, patterns=[{"steps": [["a"]] * 3, "at_most": 0}]), "circulation").coloring == ["a"] * 2
    )


def rota(weeks):
    n, staff = 7 * weeks, {"day": weeks // 2, "night": weeks // 4}
    quotas = [
        {"colors": [shift], "vertices": list(range(day, n, 7)), "at_least": k, "at_most": k}
        for shift, k in staff.items()
        for day in range(7)
    ]
    streaks = [
        {"colors": ["day", "night"], "at_least": 4, "at_most": 7},
        {"colors": ["off"], "at_least": 2, "at_most": 4},
    ]
    never = [{"steps": [["night"], ["day"]], "at_most": 0}]
    return cycle(n, ["day", "night", "off"], 0, quotas=quotas, streaks=streaks, patterns=never)


def test_the_network_does_not_grow_with_the_staff():
    few, many = (dm.solve(rota(weeks), "circulation") for weeks in (12, 1200))
    assert (few.status, many.status, few.stats) == ("feasible", "feasible", many.stats)
    assert few.stats["period"] == 7


def test_auto_colors_a_long_path_under_streak_rules():
    streaks = [{"colors": [x], "at_least": 5, "at_most": 6} for x in "abc"]
    assert dm.solve(path(60_000, "abc", 0, totals=dict.fromkeys("abc", 20_000), streaks=streaks)).status == "feasible"


def test_a_network_past_the_limit_is_refused():
    with pytest.raises(dm.LimitError, match="do not repeat"):
        dm.solve(rota(400).evolve(precoloring={3: "day"}), "circulation:max_arcs=1000")
