import csv
import random
from collections import Counter

from support import public, ruled, solutions

import dpedmodel as dm
from dpedmodel.bounds import counting
from dpedmodel.lab.generators.ruled import cars
from dpedmodel.runtime.clock import Clock
from dpedmodel.sequences import priced_walks


def test_it_refutes_only_infeasible_instances():
    """The lines of cars are tight, so that the heaviest walk often weighs exactly as much as the totals."""
    rng, seen = random.Random(0), Counter()
    lines = [cars(rng, rng.randint(6, 24), rng.randint(2, 5), rng.uniform(0.9, 1.05)) for _ in range(60)]
    for instance in (*lines, *ruled(400, n=6, seed=5)):
        if not counting.refute(instance):
            feasible = (
                dm.solve(instance, "sat").status == "feasible" if instance.size > 6 else bool(solutions(instance))
            )
            seen[feasible, priced_walks.refute(instance, Clock()) is not None] += 1
    assert not seen[True, True]
    assert min(seen[True, False], seen[False, True]) > 10


def test_the_classic_car_sequencing_instances():
    """The checker confirms each refutation by code of its own, also that of 19_71, which SAT solvers leave open."""
    with open(public("carseq/known.tsv"), newline="") as file:
        known = {name: status for name, status, *_ in list(csv.reader(file, delimiter="\t"))[1:10]}
    for name, status in known.items():
        instance = dm.load(public(f"carseq/{name}.txt"))
        if status == "feasible":
            assert priced_walks.refute(instance, Clock()) is None
        else:
            assert dm.certify(instance)["kind"] == "walk"
