"""Soft rules and sequence rules: how the verifier and the encodings grow, and `auto` beside a hand-written model.

Name parts to run only those: growth, quality. About five minutes.
"""

import random

from baselines import soft_rules_in_cpsat
from measuring import alone, header, machine_line, parts, row, timed, warm_up

import dpedmodel as dm
from dpedmodel.encodings import cnf, cpsat
from dpedmodel.runtime.options import read_options

SEEDS = range(3)


def with_each_rule(n, **weight):
    """A path with one rule of each kind, and a random coloring."""
    rules = {
        "windows": [{"colors": ["off"], "at_least": 2, "at_most": 5, "in": 9, **weight}],
        "streaks": [{"colors": ["day", "night"], "at_least": 3, "at_most": 7, **weight}],
        "patterns": [{"steps": [["night"], ["day"]], "at_most": 0, **weight}],
        "quotas": [{"colors": ["night"], "vertices": range(5, n, 7), "at_most": 3, **weight}],
        "linear": [{"terms": [[v, "day", 1] for v in range(0, n, 10)], "at_least": 2, **weight}],
    }
    colors = ["day", "night", "off"]
    return dm.Instance({"path": n}, colors, 0, **rules), random.Random(n).choices(colors, k=n)


def growth():
    def rows(instance, _):
        return sum(1 for _ in cpsat.build(instance, read_options(cpsat.OPTIONS, {}, "")).lines())

    def clauses(instance, _):
        return sum(map(len, cnf.Cnf(instance, read_options(cnf.OPTIONS, {}, "")).stream()))

    def verify_valid(instance, _):
        week = ["day"] * 5 + ["off"] * 2
        assert dm.verify(instance, (week * instance.size)[: instance.size - instance.size % 7] + week[:5]) == []

    header("step", "rules", "10,000 vertices (s)", "100,000 (s)", "ratio")
    steps = {"verify a valid coloring": verify_valid, "verify a random one": dm.verify, "value": dm.value}
    for name, step in (steps | {"CP-SAT's model": rows, "CNF": clauses}).items():
        for soft in [name == "value"] if name in steps else [False, True]:
            sizes = (n + (5 - n) % 7 for n in (10_000, 100_000))
            small, large = (timed(step, *with_each_rule(n, **{"weight": 3} if soft else {}))[1] for n in sizes)
            row(name, "soft" if soft else "hard", small, large, large / small)


def instance_of(seed):
    return dm.generate("soft", seed, n=2000, colors=20, rules=10)


def ours(seed):
    dm.solve(dm.generate("soft", n=200), "local")  # it loads the kernels
    return dm.solve(instance_of(seed), time_limit=2).value


def theirs(seed):
    coloring = soft_rules_in_cpsat(instance_of(seed).to_dict(), seconds=60)
    return "none found" if coloring is None else dm.value(instance_of(seed), coloring)


def quality():
    header("seed", "`auto` after 2 s", "peak MB", "hand-written CP-SAT after 60 s", "peak MB")
    for seed in SEEDS:
        row(seed, *alone(ours, seed), *alone(theirs, seed))


if __name__ == "__main__":
    machine_line()
    warm_up()
    for part in parts(growth, quality):
        part()
