"""`auto` on tight, infeasible, featured and huge instances. A few minutes."""

from statistics import geometric_mean, median

import baselines
import instances
from measuring import alone, header, row, seeds, solved, warm_up

import dpedmodel as dm
from dpedmodel.lab.generators.workloads import WORKLOADS


def hard(chosen):
    header("workload", "engine", "median (ms)", "slowest (ms)", "median / `week`")
    week = median(solved(dm.generate("week", seed)) for seed in chosen)
    many = {"n": 10_000, "colors": 1000, "distance": 20, "p": 0.05}
    for name, engine, parameters in [
        ("tight8", "auto", {}), ("tight14", "auto", {}), ("year", "auto", {}), ("planted", "auto", many),
        ("day", "sat", {}),
    ]:  # fmt: skip
        times = [solved(dm.generate(name, seed, **parameters), engine) for seed in chosen]
        row(
            "1,000 colors" if parameters else name,
            engine,
            1000 * median(times),
            1000 * max(times),
            median(times) / week,
        )


def infeasible(chosen):
    header("infeasible", "auto (ms)", "textbook (ms)", "textbook / auto", "least of any seed")
    makers = {
        "overbooked, r = 1": lambda seed: instances.overbooked(seed, 1),
        "dead end in 3,000 vertices": instances.dead_end,
        "one color too rare": instances.rare_color,
    }
    for name, make in makers.items():
        cases = [one for one in map(make, chosen) if dm.solve(one, time_limit=20).status != "feasible"]
        ours = [solved(instance, expected="infeasible") for instance in cases]
        theirs = [baselines.best_textbook(instance.to_dict())[1] for instance in cases]
        ratios = [b / a for a, b in zip(ours, theirs, strict=True)]
        row(name, 1000 * geometric_mean(ours), 1000 * geometric_mean(theirs), geometric_mean(ratios), min(ratios))


def features(chosen):
    """The median time with a feature, over that of the plain path."""
    families = ("lists", "distances", "paths", "cycle")
    header("size of", "plain (ms)", *families)
    for name in ("day", "week", "heavy", "dense", "wide", "tight", "year"):
        parameters = dict(zip(("n", "colors", "distance", "p", "skew"), WORKLOADS[name], strict=True))
        plain, *others = (
            median(solved(dm.generate(family, seed, **parameters)) for seed in chosen)
            for family in ("planted", *families)
        )
        row(name, 1000 * plain, *(seconds / plain for seconds in others))


def stretched(n, seed):
    warm_up()
    return solved(dm.generate("year", seed, n=n), limit=120.0)


def scale(chosen):
    header("`year` stretched to", "median (s)", "slowest (s)", "median over 10^6", "peak MB")
    runs = [[alone(stretched, 10**power, seed) for power in (6, 7)] for seed in chosen]
    million = median(small[0] for small, _ in runs)
    for power, column in zip((6, 7), zip(*runs, strict=True), strict=True):
        times, peaks = zip(*column, strict=True)
        row(f"10^{power}", median(times), max(times), median(times) / million, max(peaks))


if __name__ == "__main__":
    chosen = seeds(__doc__)
    warm_up()
    hard(chosen)
    infeasible(chosen)
    features(chosen)
    scale(chosen)
