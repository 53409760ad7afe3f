import re
from types import SimpleNamespace

import pytest
from support import EXAMPLES, GROWING_LIMITS, hard, path, window

import dpedmodel as dm
from dpedmodel.analysis import support
from dpedmodel.engines import registry
from dpedmodel.engines.plans import Plan, SideBySide, Solver, Step, Time
from dpedmodel.engines.steps import solvers
from dpedmodel.model.errors import LimitError
from dpedmodel.runtime.clock import Clock, TimeLimitError


def noting(word, outcome=None):
    return lambda job, clock: job.append(word) or outcome


def raising(error):
    def step(job, clock):
        raise error

    return step


def test_steps_that_apply_are_taken_until_one_has_an_outcome():
    steps = [Step("a", noting("a")), Step("b", noting("b"), when=lambda job: not job), Step("c", noting("c", 0))]
    taken, logged = [], []
    outcome = Plan("p", [*steps, Step("d", noting("d"))]).follow(taken, Clock(on_step=lambda *x: logged.append(x[0])))
    assert (outcome, taken, logged) == (0, ["a", "c"], ["p: a", "p: c"])


def test_a_plan_ends_when_its_job_is_done():
    Plan("p", [Step(word, noting(word)) for word in "abc"], is_done=lambda job: "b" in job).follow(taken := [], Clock())
    assert taken == ["a", "b"]


def test_only_a_step_with_its_own_time_may_run_out_of_it():
    late, last = raising(TimeLimitError()), Step("last", noting("last", True))
    assert Plan("p", [Step("late", late, time=Time()), last]).follow([], Clock())
    with pytest.raises(TimeLimitError):
        Plan("p", [Step("late", late), last]).follow([], Clock())


def test_a_limit_is_passed_over_only_where_the_plan_says_so():
    steps = [Step("large", raising(LimitError("too large"))), Step("last", noting("last", True))]
    assert Plan("p", steps, passes_over_limits=True).follow([], Clock())
    with pytest.raises(LimitError):
        Plan("p", steps).follow([], Clock())


def test_a_steps_time():
    time = Time(share=0.5, most=400, otherwise=30)
    assert [round(time.of(Clock(limit)).limit, -1) for limit in (None, 200, 2000)] == [30, 100, 400]


def test_a_search_that_began_before_the_solvers_gives_way_to_them():
    def begin(job, clock):
        job.kept_clock = clock

    def go_on_for_ever(job, clock):
        while True:
            job.kept_clock.check()

    steps = [Step("begin", begin), SideBySide([Solver("sat", solvers.glucose)]), Step("go on", go_on_for_ever)]
    clock = Clock(60)
    request = dm.Request(clock, 0, registry.resolve("auto").options)
    answer = Plan("p", steps).follow(SimpleNamespace(instance=path(4, "ab", 1), request=request), clock)
    assert (answer.status, answer.engine) == ("feasible", "sat")


def steps_in(text):
    return re.findall(r"^ +\d+\.\d{3} s  (.*)$", text, re.MULTILINE)


def test_verbose_shows_the_steps_on_standard_error(cli):
    ran = cli("solve", EXAMPLES / "commercials.json", "--verbose", "--json")
    assert (ran.json["status"], steps_in(ran.err)) == ("feasible", ["decide: counting and pace"])
    assert cli("solve", EXAMPLES / "commercials.json").err == ""
    options = "--by", "Sector", "--count", "Plays", "--gap", "max", "-o", "out.csv", "--verbose"
    assert steps_in(cli("schedule", EXAMPLES / "spots.csv", *options).err)[-1] == "stages: evenness"


def test_steps_are_heard_from_a_worker_and_from_the_solvers_beside_it():
    steps = []
    for limit in GROWING_LIMITS:
        assert dm.solve(hard(), time_limit=limit, on_step=lambda name, seconds: steps.append(name)).timed_out
        if "decide: sat, side by side" in steps:
            break
    assert {"decide: dsatur", "decide: tabu", "decide: sat, side by side"} <= set(steps)


WITH_A_FEATURE = {
    "formulas": {
        "formulas": [{"define": [{"sum": {"terms": [[0, "a", 1]]}, "at_least": 1}], "parts": [[0, 1]], "at_most": 1}]
    },
    "linear": {"linear": [{"terms": [[0, "a", 2]], "at_most": 2}]},
    "patterns": {"patterns": [{"steps": [["a"], ["a"]], "at_most": 0}]},
    "quotas": {"quotas": [{"colors": ["a"], "at_most": 2}]},
    "streaks": {"streaks": [{"colors": ["a"], "at_most": 2}]},
    "timings": {"timings": [{"colors": ["a"], "durations": {"b": 1}, "at_least": 0}]},
    "windows": {"windows": [window("a", 1, 2)]},
    "at_least": {"windows": [{"colors": ["a"], "at_least": 1, "in": 3}]},
    "weight": {"quotas": [{"colors": ["a"], "at_most": 2, "weight": 1}]},
    "objective": {"objective": {"terms": [[0, "a", 1]]}},
}


CERTIFICATE = {"format": "dpedmodel-certificate/1", "kind": "clique", "argument": {"vertices": [0]}, "bound": 0}


def call(name, instance):
    command, _, detail = name.partition(":")
    if command in registry.names():
        return dm.solve(instance, command)
    arguments = {"optimize": [detail], "export": ["model", detail], "check": [CERTIFICATE]}.get(command, [])
    return getattr(dm, command)(instance, *arguments)


@pytest.mark.slow
def test_the_table_of_features_says_what_really_happens(here, recwarn):
    columns, rows = support.table()
    for names, row in rows:
        for name in names:
            for feature, said in zip(columns, row, strict=True):
                recwarn.clear()
                try:
                    call(name, path(4, "abc", 1, totals={"a": 2, "b": 1, "c": 1}, **WITH_A_FEATURE[feature]))
                    happened = "warns" if any("leaves out" in str(one.message) for one in recwarn) else "yes"
                except dm.UnsupportedError:
                    happened = "no"
                assert said == happened, (name, feature)
