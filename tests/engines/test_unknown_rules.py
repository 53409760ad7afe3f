"""Nothing ignores a rule. Here is one that no part of the package has heard of, and that states no rows."""

from dataclasses import dataclass

import networkx as nx
import pytest
from support import needs_posix, path, window

import dpedmodel as dm
from dpedmodel import reductions
from dpedmodel.algorithms import approx, brute, dp, flow, greedy, list_dp, parikh
from dpedmodel.bounds import counting
from dpedmodel.engines import registry
from dpedmodel.exchange.exports import FORMATS
from dpedmodel.model.relabel import straighten
from dpedmodel.model.rules import KINDS, Rule
from dpedmodel.model.symmetry import interchangeable
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences import circulations, priced_walks


@pytest.fixture
def odd():
    """Makes a path with the dummy rule, which has vertex 0 differ from the first color."""

    @dataclass(frozen=True, kw_only=True)
    class Dummy(Rule):
        key, kind, schema = "dummy", "dummy", {"properties": {}}

        @classmethod
        def read(cls, entry, place, reader, graph):
            return cls()

        def to_dict(self, vertex_names):
            return {}

        def violations(self, coloring):
            return iter([self.broken("vertex 0 has the first color")] * int(coloring.colors[0] == 0))

    yield lambda **rules: path(4, "abc", 1, dummy=[{}], **rules)
    del KINDS["dummy"]


def refused(function, *args):
    with pytest.raises(dm.UnsupportedError, match="does not understand the rules under 'dummy'"):
        function(*args)
    return True


def test_it_is_read_written_and_verified(odd):
    assert dm.Instance.from_dict(odd().to_dict()).features == {"dummy"}
    assert [violation.kind for violation in dm.verify(odd(), list("abab"))] == ["dummy"]
    assert "dummy" in dm.schema()["properties"]


@needs_posix("sh")
def test_every_engine_refuses(odd):
    theirs = dm.Engine("theirs", "", lambda instance, request: dm.Answer("infeasible"))
    for instance in (odd(), odd(demands={"a": 2, "b": 2})):
        for engine in (*registry.names(), theirs, lambda instance: None, "exec:cat {instance}", "exec:cat {cnf}"):
            assert refused(dm.solve, instance, engine)
        for algorithm in (approx, brute, dp, flow, greedy, list_dp, parikh):
            assert refused(algorithm.solve, instance, Clock())


def test_every_export_analysis_and_reduction_refuses(odd, here):
    for format in FORMATS:
        assert refused(dm.export, odd(), "model", format)
    for analysis in (dm.count, dm.sample, dm.explain, dm.closest, dm.widest_distance, dm.Model, dm.certify):
        assert refused(analysis, odd())
    assert refused(dm.optimize, odd(), "spread")
    assert refused(dm.check, odd(), {})
    for reduction in (reductions.dpe_to_dped, reductions.interval_to_dpe, reductions.paths_to_path):
        assert refused(reduction, odd())
    assert refused(reductions.lcd_to_dped, odd(demands={"a": 2, "b": 2}))
    assert not list(here.iterdir())


def test_bounds_symmetry_and_straightening_stand_aside(odd):
    assert (bool(counting.refute(path(4, "abc", 1, demands={"a": 4}))), counting.refute(odd(demands={"a": 4}))) == (
        True,
        None,
    )
    assert (interchangeable(path(4, "abc", 1)), interchangeable(odd())) == ([[0, 1, 2]], [])
    assert "dummy" in priced_walks.refusal(odd()) == circulations.refusal(odd())
    line = dm.Instance.from_networkx(nx.Graph([(0, 2), (2, 1)]), ["a", "b"])
    assert (straighten(line)[1] is None, straighten(line.evolve(dummy=[{}]))[1]) == (False, None)


@needs_posix("sh")
def test_an_outside_engine_gets_the_rules_that_it_lists():
    def mine(instance):
        return ["a", "b"]

    instance = path(2, "ab", 0, windows=[window("a", 1, 2)])
    with pytest.raises(dm.UnsupportedError, match="'windows'"):
        dm.solve(instance, mine)
    mine.features = {"windows"}
    assert dm.solve(instance, mine).status == "feasible"
    assert dm.solve(instance, """exec:sh -c 'echo [\\"b\\",\\"a\\"]' {instance:windows=on}""").coloring == ["b", "a"]


NEW_FEATURES = {
    "at_least": {"windows": [{"colors": ["a"], "at_least": 1, "in": 3}]},
    "streaks": {"streaks": [{"colors": ["a"], "at_most": 1}]},
    "patterns": {"patterns": [{"steps": [["a"], ["b"]], "at_most": 0}]},
    "weight": {"windows": [window("a", 1, 3, weight=2)]},
    "objective": {"objective": {"terms": [[0, "a", 1]]}},
}


@pytest.mark.parametrize("feature", NEW_FEATURES)
@needs_posix("sh")
def test_each_feature_is_one_of_its_own(feature):
    """Whatever lists only window rules and quotas gets none of these."""
    instance = path(4, "abc", 1, demands={"a": 2, "b": 1, "c": 1}, **NEW_FEATURES[feature])
    assert instance.features - {"demands", "windows"} == {feature}

    def theirs(instance):
        return list("acba")

    theirs.features = {"windows", "quotas"}
    taking = {"auto", "cpsat", "sat", "ilp", "brute", "local", "walks", *["circulation"] * (not instance.optimizing)}
    for engine in (*set(registry.names()) - taking, theirs, "exec:cat {instance:windows=on}"):
        with pytest.raises(dm.UnsupportedError, match=feature):
            dm.solve(instance, engine)
    for algorithm in (approx, dp, flow, greedy, list_dp, parikh):
        with pytest.raises(dm.UnsupportedError, match=feature):
            algorithm.solve(instance, Clock())
    for reduction in (
        reductions.dpe_to_dped,
        reductions.interval_to_dpe,
        reductions.paths_to_path,
        reductions.lcd_to_dped,
    ):
        with pytest.raises(dm.UnsupportedError, match=feature):
            reduction(instance if reduction is reductions.lcd_to_dped else instance.with_indexed(demands=None))
    theirs.features = {"windows", feature}
    program = f"""exec:sh -c 'echo [\\"a\\",\\"c\\",\\"b\\",\\"a\\"]' {{instance:windows=on,{feature}=on}}"""
    assert {dm.solve(instance, engine).status for engine in (*taking, theirs, program)} == {"feasible"}


@pytest.mark.parametrize("feature", ["weight", "objective"])
def test_what_concerns_the_hard_rules_says_so(feature, here):
    instance = path(4, "abc", 1, **NEW_FEATURES[feature])
    for analysis in (dm.count, dm.sample, dm.explain, dm.certify, dm.closest, dm.widest_distance):
        with pytest.warns(dm.InputWarning, match="concerns the hard rules"):
            analysis(instance)
    for refusing in (lambda: dm.export(instance, "m.cnf"), lambda: dm.optimize(instance, "spread")):
        with pytest.raises(dm.UnsupportedError, match=r"objective|weight"):
            refusing()
    assert not list(here.iterdir())


def test_formulas_are_a_feature_of_their_own():
    """Also when only the objective has one."""
    for in_objective in (False, True):
        model = dm.Model(path(3, "abc", 1))
        either = (model.x[0, "a"] & model.x[1, "b"]) | model.x[2, "c"]
        (model.maximize if in_objective else model.add)(either)
        assert "formulas" in model.instance.features
        assert {model.solve(engine).status for engine in ("auto", "brute", "sat")} == {"feasible"}
        refusing = [
            lambda instance: dm.solve(instance, "local"),
            *[dm.count, dm.sample, dm.certify] * (not in_objective),
        ]
        for function in refusing:
            with pytest.raises(dm.UnsupportedError, match="formulas"):
                function(model.instance)
