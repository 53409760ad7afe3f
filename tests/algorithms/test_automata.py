import random
from collections import Counter
from itertools import product

import pytest
from support import EXAMPLES, path, solutions

import dpedmodel as dm
from dpedmodel.algorithms.automata import NFA, coloring_automaton, constrained_membership, parikh_membership
from dpedmodel.algorithms.automata.reachability import live_states
from dpedmodel.runtime import integer_programs
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences.flows import Network


def test_flow_balance_alone_gives_a_false_yes():
    """The loop on `b` balances by itself, but only a `c` leads to it."""
    nfa = NFA([(0, "a", 1), (0, "c", 2), (2, "b", 2), (2, "c", 1)], 0, [1])
    network = Network([(0, 1), (0, 2), (2, 2), (2, 1)], [1], [([0], 1), ([2], 3), ([1, 3], 0)])
    assert integer_programs.exactly([3] * 4 + [1], network.equations(), Clock(), 0) == [1, 0, 3, 0, 1]
    assert parikh_membership(nfa, {"a": 1, "b": 3}) is None
    assert parikh_membership(nfa, {"a": 1, "b": 10**9}) is None
    assert "".join(parikh_membership(nfa, {"c": 2, "b": 3})) == "cbbbc"


def test_membership_against_enumeration():
    """Transitions enter the initial state, which the printed construction does not allow for."""
    rng, seen = random.Random(0), Counter()
    for _ in range(150):
        arcs = [(rng.randrange(4), rng.choice("abc"), rng.randrange(4)) for _ in range(rng.randint(5, 12))]
        nfa, some = NFA(arcs, 0, rng.sample(range(4), 2)), rng.choices("abc", k=rng.randint(0, 6))
        fixed = {at: rng.choice(some) for at in range(len(some)) if rng.random() < 0.25}
        words = {w for w in product("abc", repeat=len(some)) if Counter(w) == Counter(some) and nfa.accepts(w)}
        pinned = {w for w in words if all(w[at] == letter for at, letter in fixed.items())}
        plain, constrained = parikh_membership(nfa, Counter(some)), constrained_membership(nfa, Counter(some), fixed)
        for found, truth in ((plain, words), (constrained, pinned)):
            assert tuple(found) in truth if found else not truth, (arcs, some, fixed)
            seen[bool(truth)] += 1
    assert min(seen.values()) > 50


def test_the_coloring_automaton_accepts_the_valid_colorings():
    nfa = coloring_automaton("abcd", 2)
    assert {word for word in product("abcd", repeat=5) if nfa.accepts(word)} == solutions(path(5, "abcd", 2))


@pytest.mark.parametrize("engine", ["auto", "parikh"])
def test_a_billion_vertices(engine):
    instance = dm.load(EXAMPLES / "billion.json")
    result = dm.solve(instance, engine)
    assert (result.engine, len(result.coloring), result.coloring[123456789]) == ("parikh", 10**9, "beer")
    assert not dm.verify(instance, result.to_dict()["runs"])


@pytest.mark.parametrize("n", [300_000, 3 * 10**9])
def test_a_long_period_that_cannot_meet_both_pins(n):
    for far, status in ((n - 3, "feasible"), (n - 4, "infeasible")):
        instance = path(n, "abc", 2, precoloring={3: "a", far: "a"}, totals=dict.fromkeys("abc", n // 3))
        assert dm.solve(instance).status == status


def test_free_letters_need_no_length():
    nfa = NFA([(0, "a", 1), (1, "b", 1), (1, "a", 2)], 0, [2])
    assert "".join(constrained_membership(nfa, {"a": 2}, {3: "b"}, free="b")).startswith("abbb")
    assert "".join(constrained_membership(nfa, {"a": 2}, {3: "a"}, free="b")) == "abba"
    assert constrained_membership(nfa, {"a": 2}, {0: "b"}, free="b") is None
    assert "".join(constrained_membership(NFA([(0, "b", 1)], 0, [1]), {}, {}, free="b")) == "b"


def test_states_that_repeat_late_are_all_kept():
    """The ring is longer than `reachability` waits for a repeat, so it must fall back on every state."""
    size = 1200
    ring = dm.NFA(transitions=[(k, "a", (k + 1) % size) for k in range(size)], initial=0, finals=[1100])
    assert live_states(ring, {}, 1100 + size, Clock()) == [{1100}]
    assert live_states(ring, {}, 999, Clock()) == [set()]
