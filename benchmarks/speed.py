"""`auto` and our `cpsat` engine against the textbook CP-SAT model and Gecode. About half an hour."""

import shutil
from statistics import geometric_mean

import baselines
import instances
from measuring import header, row, seeds, solved, timed, warm_up

import dpedmodel as dm


def contest(instance):
    """Seconds for auto, the textbook model, Gecode and cpsat."""
    problem = instance.to_dict()
    auto = solved(instance)
    status, textbook = baselines.best_textbook(problem)
    found, gecode = timed(baselines.gecode, problem)
    assert "infeasible" not in (status, found)
    return auto, textbook, baselines.CAP if found == "unknown" else gecode, solved(instance, "cpsat")


def report(name, times):
    auto, textbook, gecode, cpsat = (geometric_mean(column) for column in zip(*times, strict=True))
    least = min(one[1] / one[0] for one in times)
    row(name, 1000 * auto, textbook, textbook / auto, least, gecode, gecode / auto, cpsat, textbook / cpsat)


def main():
    chosen = seeds(__doc__)
    if not shutil.which("minizinc"):
        raise SystemExit("this benchmark needs minizinc, with Gecode")
    warm_up()
    header(
        "workload", "auto (ms)", "textbook (s)", "textbook / auto", "least of any seed", "Gecode (s)", "Gecode / auto",
        "cpsat (s)", "textbook / cpsat",
    )  # fmt: skip
    every = []
    for name in (*instances.FEASIBLE, "overbooked"):
        if name == "overbooked":
            cases = [instances.overbooked(seed, (0.9, 0.95, 0.98)[seed % 3]) for seed in chosen]
        else:
            cases = [dm.generate(name, seed) for seed in chosen]
        times = [contest(instance) for instance in cases]
        report(name, times)
        every += times
    report("all", every)


if __name__ == "__main__":
    main()
