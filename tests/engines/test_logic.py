"""`Model` with logic, comparisons, maxima and hints, against plain evaluation over all colorings."""

import functools
import json
import operator
from itertools import product

import jsonschema
import pytest
from nested_models import disagreement, nested_model
from support import hard, path

import dpedmodel as dm
from dpedmodel.engines.steps import improving
from dpedmodel.model.limits import MAX_NESTING


@pytest.mark.parametrize("engine", ["brute", "auto", "cpsat", "cpsat:model=integer", "sat", "ilp"])
def test_against_evaluation(engine, monkeypatch):
    monkeypatch.setattr(improving, "_FEW_COLORINGS", 0)
    assert not any(disagreement(*nested_model(seed), engine) for seed in range(60 if engine == "cpsat" else 30))


def test_a_saved_model_verifies_and_values_every_coloring():
    validator = jsonschema.Draft202012Validator(dm.schema())
    for model, values in map(nested_model, range(40)):
        validator.validate(saved := json.loads(json.dumps(model.instance.to_dict())))
        instance = dm.Instance.from_dict(saved)
        assert instance == model.instance
        valid = [x for x in product("abc", repeat=instance.size) if not dm.verify(instance, x)]
        assert {x: dm.value(instance, x) if instance.optimizing else None for x in valid} == values


def test_a_saved_model_is_explained_and_cross_checked():
    model = dm.Model(path(3, "ab", 1))
    x = model.x
    model.add(abs(x[0, "a"] - x[2, "a"]) == 1, name="uneven ends")
    assert [str(rule) for rule in dm.explain(model.instance).rules] == [
        "uneven ends: max(x[0, 'a'] - x[2, 'a'], -x[0, 'a'] + x[2, 'a']) == 1 must hold"
    ]
    assert dm.crosscheck("ilp", instances=[nested_model(seed)[0].instance for seed in range(6)]).passed


def test_plain_logic_is_linear_and_so_is_counted_and_certified():
    model = dm.Model(path(4, ["day", "night", "off"], 0))
    x = model.x
    working = [x[v, "day"] | x[v, "night"] for v in range(4)]
    model.add(x[v, "night"].implies(~x[v + 1, "day"]) for v in range(3))
    model.add([~working[0] | ~working[1], (x[3, "day"] + x[3, "night"]).implies(True), True & x[2, "night"]])
    assert (model.instance.features, dm.count(model.instance)) == ({"linear"}, 10)


def test_a_long_chain_is_not_deep_and_a_shared_part_is_saved_once():
    model = dm.Model(path(2000, "ab", 0))
    model.add(functools.reduce(operator.or_, (model.x[v, "a"] for v in range(2000))))
    shared = model.x[0, "a"] + model.x[1, "a"]
    for _ in range(30):
        shared = dm.max(shared, 1 - shared)
    model.minimize(shared)
    assert (len(model.instance.objective.define), model.instance.features) == (30, {"linear", "objective", "formulas"})


def test_nesting_past_the_limit_is_refused_in_a_model_and_in_a_file():
    deep = dm.Model(path(2, "ab", 0)).x[0, "a"]
    for _ in range(MAX_NESTING):
        deep = abs(deep)
    with pytest.raises(dm.LimitError, match="depth of nesting"):
        abs(deep)
    define = [{"max": [{"parts": [[k - 1, 1]] * bool(k)}]} for k in range(5000)]
    with pytest.raises(dm.LimitError, match=rf"objective.define\[{MAX_NESTING}\]: the depth of nesting"):
        path(2, "ab", 0, objective={"define": define})


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"define": [{"sum": {"parts": [[0, 1]]}}]}, r"define\[0\].sum.parts\[0\]: part 0 is not defined before"),
        ({"define": [{"max": []}]}, r"define\[0\].max: it needs at least one"),
        ({"define": [{"max": [{}], "at_least": 1}]}, "unknown key 'at_least'"),
        ({"define": [], "parts": [[0]]}, r"formulas\[0\].parts\[0\]: expected \[number of a part"),
        ({"define": [{"max": [{"constant": 10**16}]}]}, "past the limit"),
    ],
)
def test_a_bad_saved_formula_is_named(entry, message):
    with pytest.raises(dm.InputError, match=message):
        path(2, "ab", 0, formulas=[entry])


@pytest.mark.parametrize(
    "source",
    [
        "x[0, 'a'] - 2 * x[1, 'b'] + 3",
        "(x[0, 'a'] | x[0, 'b'] | x[1, 'a']) & ~x[1, 'b']",
        "(~x[0, 'a']).implies(x[0, 'b'] + x[1, 'b'] >= 1)",
        "dm.max(x[0, 'a'], 1) - dm.min(x[0, 'b'], x[1, 'b']) + abs(x[0, 'a'] - x[1, 'a'])",
        "2 * (x[0, 'a'] != x[1, 'a']) <= 1",
    ],
)
def test_an_expression_prints_as_it_was_written(source):
    assert repr(eval(source, {"x": dm.Model(path(2, "ab", 0)).x, "dm": dm})) == source


def test_a_list_with_a_mistake_adds_nothing():
    model = dm.Model(path(2, "ab", 0))
    with pytest.raises(dm.InputError):
        model.add([model.x[0, "a"], None])
    assert model.instance.rules == ()


@pytest.mark.parametrize("engine", ["auto", "cpsat", "sat", "ilp", "local", "brute"])
def test_a_valid_hint_is_never_beaten_by_a_worse_answer_and_an_invalid_one_is_no_error(engine):
    instance = path(6, "abc", 1, objective={"terms": [[v, "a", -v] for v in range(6)]})
    assert dm.solve(instance, engine, time_limit=0, hint=list("bacaba")).value == -9
    assert dm.solve(instance, engine, hint=list("aaaaaa")).value == -9
    assert dm.solve(instance.hard(), engine, hint=list("aaaaaa")).status == "feasible"


@pytest.mark.parametrize("engine", ["auto", "cpsat:workers=1,symmetry=off", "sat:symmetry=off", "local"])
def test_a_hint_reaches_the_engine(engine):
    instance, hint = path(12, "abcd", 1), list("dbdacbcadcab")
    assert dm.solve(instance, engine, hint=hint).coloring == hint


def test_a_hint_of_an_earlier_result_or_of_none():
    assert dm.solve(hard(), "tabu:turns=1", hint=dm.Result("unknown")).status == "unknown"
