"""Generated cases on every engine, against `brute`: verdicts, values and counts.

Usage: python benchmarks/agreement.py FAMILY[,FAMILY] CASES [FIRST_SEED [ENGINE ...]]
"""

import sys
import time
import warnings
from collections import Counter

import dpedmodel as dm
from dpedmodel.algorithms import brute

ENGINES = ["auto", "cpsat", "cpsat:model=integer", "sat", "ilp", "ilp:solver=highs", "local:moves=400"]


def disagreements(instance, engines, tally):
    truth = dm.solve(instance, "brute")
    tally[truth.status] += 1
    if dm.count(instance.hard()) != sum(1 for _ in brute.colorings(instance)):
        yield "count"
    for engine in engines:
        try:
            found = dm.solve(instance, engine, time_limit=30)
        except dm.UnsupportedError:
            tally[f"{engine} refused"] += 1
            continue
        except dm.DpedError as error:
            yield f"{engine}: {error}"
            continue
        same = (found.status, found.value) == (truth.status, truth.value)
        if engine.startswith("local"):  # it may give up or fall short, and must claim nothing
            tally["local agreed"] += same
            if found.optimal or found.status == "infeasible":
                yield f"{engine} made a claim"
        elif not same or found.optimal != truth.optimal:
            yield f"{engine}: {found.status} {found.value}, but brute has {truth.status} {truth.value}"


def main(families, cases, first_seed=0, *engines):
    warnings.simplefilter("ignore", dm.InputWarning)
    families, started, tally = families.split(","), time.perf_counter(), Counter()
    for seed in range(int(first_seed), int(first_seed) + int(cases)):
        family = families[seed % len(families)]
        for fault in disagreements(dm.generate(family, seed), engines or ENGINES, tally):
            tally["disagreements"] += 1
            print(f"{family}, seed {seed}: {fault}", flush=True)
    print(f"{cases} cases in {time.perf_counter() - started:.0f} s: {dict(tally)}")
    return bool(tally["disagreements"])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
