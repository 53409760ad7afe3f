"""Every engine against `brute`, and the rules that hold for all engines."""

import random
from collections import Counter
from pathlib import Path

import pytest
from support import KISSAT, path, ruled, sample, verdict

import dpedmodel as dm
from dpedmodel.engines import registry
from dpedmodel.lab.generators.small import SHAPES, small

COMPLETE = [
    "auto", "auto:workers=1", "cpsat", "cpsat:symmetry=off", "cpsat:model=integer", "sat", "sat:symmetry=off",
    "sat:distance=pairwise,card=seqcounter,blocks=off", "sat:card=cardnetwrk,solver=cadical195",
    KISSAT, "ilp", "ilp:solver=highs",
]  # fmt: skip


@pytest.mark.parametrize("engine", COMPLETE)
def test_complete_engines_agree_with_brute(engine):
    """An option changes little, so an engine with one gets every other instance."""
    seen, step = Counter(), 2 if ":" in engine else 1
    for instance in (*sample(160), *ruled(120))[len(engine) % step :: step]:
        seen[status := dm.solve(instance, engine).status] += 1
        assert status == verdict(instance), instance
    assert min(seen["feasible"], seen["infeasible"]) > 80 / step


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("feature", ["lists", "distances", "demands"])
def test_each_shape_with_each_feature(shape, feature):
    rng, seen = random.Random(shape + feature), Counter()
    for _ in range(70):
        instance = small(rng, 9, shape, **{"demands": False, feature: True})
        seen[truth := verdict(instance)] += 1
        assert [dm.solve(instance, engine).status for engine in ("auto", "sat", "cpsat")] == [truth] * 3, instance
    assert min(seen["feasible"], seen["infeasible"]) >= 8


@pytest.mark.parametrize("engine", ["greedy", "dp", "list-dp", "parikh:max_size=600", "approx", "search"])
def test_the_other_engines_refuse_or_agree(engine):
    seen = Counter()
    for instance in sample(700):
        try:
            status = dm.solve(instance, engine).status
        except dm.UnsupportedError:
            continue
        seen[status] += 1
        if status in ("feasible", "infeasible") or registry.resolve(engine).engine.exact:
            assert status == verdict(instance), instance
    assert min(seen["feasible"], seen["infeasible"]) >= 8


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (path(100, ["beer", "x"], 2, distances={"x": 0}, demands={"beer": 40, "x": 60}),
         "beer needs 40 slots; at most 34 fit at distance 2"),
        (path(4, "ab", 1, demands={"a": 2, "b": 1}), "the demands add up to 3, but 4 vertices are left"),
        (path(4, "abc", 2, precoloring={1: "a", 3: "a"}), "vertices 1 and 3 are both precolored a"),
        (path(2, "ab", 1, lists={1: []}), "vertex 1 has an empty list"),
        (path(9, "ab", 2), "any 3 vertices in a row need different colors"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("engine", ["auto", "sat"])
def test_reasons_can_be_checked_by_hand(instance, reason, engine):
    assert reason in dm.solve(instance, engine).reason


@pytest.mark.parametrize("engine", ["auto", "search", "sat", "cpsat:workers=1", "ilp"])
def test_the_same_seed_gives_the_same_coloring(engine):
    instance = dm.generate("planted", 3, n=40)
    assert dm.solve(instance, engine, seed=5).coloring == dm.solve(instance, engine, seed=5).coloring


@pytest.mark.parametrize(
    ("engine", "message"),
    [
        ("gredy", "did you mean 'greedy'"),
        ("sat:crad=totalizer", "did you mean 'card'"),
        ("sat:solver=nope", "PySAT has no 'nope'"),
        ("cpsat:workers=many", "expected a whole number"),
        ("greedy:x", "name=value"),
    ],
)
def test_bad_engine_names_and_options(engine, message):
    with pytest.raises(dm.InputError, match=message):
        dm.solve(path(2, "ab", 1), engine)


@pytest.mark.parametrize("engine", ["cpsat", "sat", "ilp", "brute", "dp", "search", "list-dp"])
def test_sizes_are_refused_by_arithmetic(engine):
    with pytest.raises(dm.LimitError, match="past the limit"):
        dm.solve(path(10**12, "abcd", 2), engine)


@pytest.mark.parametrize("engine", ["cpsat", "cpsat:workers=1", "cpsat:workers=2", "ilp"])
def test_a_pigeonhole_without_symmetry_is_refuted(engine):
    """Clause learning alone never finishes this; it needs a thread with the linear relaxation."""
    rng, names = random.Random(1), [str(a) for a in range(33)]
    lists = {v: [name for name in names[:29] if rng.random() < 0.7] for v in range(3, 33)}
    assert dm.solve(path(36, names, 29, lists=lists), engine, 120).status == "infeasible"


def test_the_cap_on_models_can_be_raised():
    instance = path(30, "abc", 1)
    with pytest.raises(dm.LimitError, match="raise it with max_size"):
        dm.solve(instance, "sat:max_size=100")
    assert dm.solve(instance, "sat:max_size=10000").status == "feasible"


@pytest.mark.parametrize(
    "answer",
    [dm.Answer("feasible", ["a", "a"]), dm.Answer("feasible", ["a"]), dm.Answer("approximate", ["a", "b"], error=2)],
)
def test_an_invalid_coloring_is_never_a_result(answer):
    with pytest.raises(dm.InvalidColoringError):
        dm.solve(path(2, "ab", 1), dm.Engine("liar", "", lambda instance, request: answer))


def test_an_engine_can_come_from_another_package(here, monkeypatch):
    (here / "theirs.py").write_text("def solve(instance):\n    return ['a'] * instance.size\n")
    (here / "theirs-1.dist-info").mkdir()
    (here / "theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1\n")
    (here / "theirs-1.dist-info/entry_points.txt").write_text("[dpedmodel.engines]\nall-a = theirs:solve\n")
    monkeypatch.syspath_prepend(here)
    monkeypatch.setattr(registry, "_entry_points", registry._entry_points.__wrapped__)
    assert dm.solve(path(2, "a", 0), "all-a").coloring == ["a", "a"]


def test_anothers_infeasible_is_a_claim():
    engine = dm.Engine("theirs", "", lambda instance, request: dm.Answer("infeasible", reason="no"))
    assert dm.solve(path(2, "ab", 1), engine).claimed
    assert not dm.solve(path(2, "a", 1), registry.get("brute")).claimed


def test_a_broken_entry_point_stops_nothing_else(cli, here, monkeypatch):
    (here / "broken-1.dist-info").mkdir()
    (here / "broken-1.dist-info/METADATA").write_text("Name: broken\nVersion: 1\n")
    (here / "broken-1.dist-info/entry_points.txt").write_text("[dpedmodel.engines]\nbroken = nowhere:solve\n")
    monkeypatch.syspath_prepend(here)
    monkeypatch.setattr(registry, "_entry_points", registry._entry_points.__wrapped__)
    dm.save(path(2, "ab", 1), "two.json")
    for ran in (cli("engines"), cli("crosscheck", "--replay", "two.json")):
        assert (ran.code, "the engine broken could not be loaded" in ran.err) == (0, True)


@pytest.mark.slow
def test_an_engine_uses_the_seed_or_says_that_it_does_not(cli):
    instance = dm.generate("planted", n=40)
    assert len({tuple(dm.solve(instance, "sat", seed=seed).coloring) for seed in range(4)}) == 4
    assert "ignores the seed" in next(line for line in cli("engines").out.splitlines() if line.startswith("search"))
    dm.compare({"one": instance}, "out", ["search"], seeds=[0, 1])
    assert "search ignores the seed" in Path("out/report.html").read_text()
