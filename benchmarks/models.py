"""`Model` and the exports with objectives: agreement with enumeration, building beside CPMpy, and Gecode's two models.

Name parts to run only those: nested, optimizers, building, gecode. It needs the extra `test` too. About 20 minutes.
"""

import contextlib
import itertools
import random
import sys
import tempfile

from measuring import ROOT, alone, header, machine_line, parts, row, timed

import dpedmodel as dm

sys.path.append(str(ROOT / "tests"))
import nested_models
import outside_optimizers

SHIFTS = ["day", "night", "off"]


def nested():
    engines = ["auto", "brute", "cpsat", "cpsat:model=integer", "sat", "ilp", "ilp:solver=highs"]
    models = map(nested_models.nested_model, range(3000))
    wrong = [fault for model in models for x in engines if (fault := nested_models.disagreement(*model, x))]
    print(*wrong, f"3,000 nested models on {len(engines)} engines: {len(wrong)} disagreements", sep="\n")


def optimizers():
    drawn = (dm.generate("objectives", seed, n=6) for seed in itertools.count())
    suitable = (one for one in drawn if "weight" in one.features and outside_optimizers.has_small_numbers(one))
    cases = list(itertools.islice(suitable, 200))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in outside_optimizers.RUNS:
            wrong = list(filter(None, (outside_optimizers.disagreement(name, one) for one in cases)))
            print(*wrong, f"{name}: {len(cases) - len(wrong)} of {len(cases)} agree", sep="\n", flush=True)


FORMS = [
    lambda a, b, c, d: a.implies(~b),
    lambda a, b, c, d: a | b | ~c,
    lambda a, b, c, d: (a & b).implies(c | d),
    lambda a, b, c, d: (a | b) != (c & d),
]


def places(n, amount):
    rng = random.Random(0)
    return [[(v, rng.choice(SHIFTS)) for v in rng.sample(range(n), 4)] for _ in range(amount)]


def logic(x, drawn):
    """Clauses and nested constraints in turn, on anything that has the operators."""
    return (form(x[a], x[b], x[c], x[d]) for form, (a, b, c, d) in zip(itertools.cycle(FORMS), drawn))


def ours(n, amount):
    from ortools.sat.python import cp_model  # noqa: F401 - loading is not timed

    def build(drawn):
        model = dm.Model(dm.Instance({"path": n}, SHIFTS, 0))
        model.add(logic(model.x, drawn))
        return model.to_cpsat()

    return timed(build, places(n, amount))[1]


def theirs(n, amount):
    import cpmpy
    from ortools.sat.python import cp_model  # noqa: F401 - loading is not timed

    def build(drawn):
        x = {(v, shift): cpmpy.boolvar() for v in range(n) for shift in SHIFTS}
        one_each = [sum(x[v, shift] for shift in SHIFTS) == 1 for v in range(n)]
        return cpmpy.SolverLookup.get("ortools", cpmpy.Model(one_each, list(logic(x, drawn))))

    return timed(build, places(n, amount))[1]


def building():
    header("100,000 logical constraints", "seconds", "peak MB")
    for name, build in (("dpedmodel", ours), ("CPMpy", theirs)):
        row(name, *alone(build, 5000, 100_000))


def rota(weeks):
    """Each weekday has the same staff on each shift."""
    n, staff = 7 * weeks, {"day": weeks // 2, "night": weeks // 4}
    return dm.Instance(
        {"cycle": n},
        SHIFTS,
        0,
        quotas=[
            {"colors": [shift], "vertices": range(day, n, 7), "at_least": k, "at_most": k}
            for shift, k in staff.items()
            for day in range(7)
        ],
        streaks=[
            {"colors": ["day", "night"], "at_least": 4, "at_most": 7},
            {"colors": ["night"], "at_least": 2, "at_most": 4},
            {"colors": ["off"], "at_least": 2, "at_most": 4},
        ],
        patterns=[{"steps": [["night"], ["day"]], "at_most": 0}],
    )


def gecode():
    header("instances", "0/1: decided", "mean seconds", "global: decided", "mean seconds")
    families = {
        "rotas of 8 to 24 weeks": [rota(weeks) for weeks in (8, 12, 16, 20, 24)],
        "lines of 40 cars": [dm.generate("cars", seed, n=40) for seed in range(5)],
    }
    for name, instances in families.items():
        cells = []
        for model in ("linear", "global"):
            results = [dm.solve(one, f"exec:minizinc --solver gecode {{mzn:model={model}}}", 5) for one in instances]
            cells += [sum(x.status != "unknown" for x in results), sum(x.seconds for x in results) / len(results)]
        row(name, *cells)


if __name__ == "__main__":
    machine_line()
    for part in parts(nested, optimizers, building, gecode):
        part()
