"""The instances of the benchmarks that `dpedmodel generate` does not make by name."""

import random
import re
from itertools import accumulate

import dpedmodel as dm
from dpedmodel.bounds.capacity import capacities
from dpedmodel.reductions import mss_to_lcd
from dpedmodel.runtime.clock import Clock

FEASIBLE = ("day", "week", "heavy", "dense", "wide", "tight", "tight8")
# DIMACS graphs in the public data, with the fewest colors known
GRAPHS = {
    "myciel3": 4, "myciel4": 5, "queen5_5": 5, "queen6_6": 7, "anna": 11, "homer": 13, "1-FullIns_3": 4,
    "DSJC125.1": 5, "r125.1": 5, "qwhdec.order5.holes10.1": 5, "qwhopt.order18.holes120.1": 18,
}  # fmt: skip
HARD_GRAPHS = {
    "DSJC125.5": 17, "DSJC250.1": 8, "flat300_20_0": 20, "queen10_10": 11, "qg.order60": 60,
    "DSJC250.5": 28, "flat300_26_0": 26, "le450_15c": 15, "queen15_15": 16, "wap06a": 40,
}  # fmt: skip


def overbooked(seed, r):
    return dm.generate("overbooked", seed, r=r)


def dead_end(seed, n=3000, d=4):
    """A planted path with d + 2 colors, into which goes a stretch with no coloring.

    Two stretches of d precolored vertices leave two free vertices between them, and only one color for both.
    """
    rng, base = random.Random(seed), dm.generate("planted", seed, n=n, colors=d + 2, distance=d)
    at, (*shared, spare, _) = rng.randrange(n // 4, 3 * n // 4), rng.sample(base.colors, d + 2)
    pins = {v: color for v, color in base.precoloring.items() if abs(v - at) > 4 * d}
    pins |= {at - d + k: color for k, color in enumerate(shared)}
    pins |= {at + 2 + k: color for k, color in enumerate([spare, *shared[:-1]])}
    return dm.Instance({"path": n}, base.colors, d, precoloring=pins, totals=base.totals)


def rare_color(seed):
    """`tight`, with the rarest color's demand handed to the others for as long as their capacities allow."""
    instance = dm.generate("tight", seed)
    demands, capacity = list(instance.indexed.demands), capacities(instance, Clock())
    rarest, *others = sorted(range(len(demands)), key=demands.__getitem__)
    while demands[rarest] and capacity[a := max(others, key=lambda a: capacity[a] - demands[a])] > demands[a]:
        demands[rarest] -= 1
        demands[a] += 1
    return instance.with_indexed(demands=tuple(demands))


def packing(graph, colors):
    """Color i has distance i."""
    distances = {str(i): i for i in range(1, colors + 1)}
    return dm.Instance.from_networkx(graph, list(distances), distances=distances)


def subset_sum(seed, items, feasible):
    """The reduction's image of random items. To make it infeasible, every item is doubled and the target is odd."""
    rng = random.Random(seed)
    vectors = [[rng.randint(0, 4) for _ in range(2 + items // 12)] for _ in range(items)]
    target = [sum(column) for column in zip(*rng.sample(vectors, items // 2), strict=True)]
    if not feasible:
        vectors, target = [[2 * x for x in vector] for vector in vectors], [2 * x + 1 for x in target]
    return mss_to_lcd(vectors, target).instance


def ideal_gaps(ratio, shape, n=1000, colors=40):
    """Totals in proportion to 1, 1/2, 1/3, ..., and each color at a share `ratio` of its ideal gap."""
    shares = list(accumulate((1 / k for k in range(1, colors + 1)), initial=0))
    edges = [round(n * share / shares[-1]) for share in shares]
    totals = {f"c{k}": edges[k + 1] - edges[k] for k in range(colors)}
    distances = {name: int(ratio * n / total) - 1 for name, total in totals.items()}
    return dm.Instance({shape: n}, list(totals), 0, distances=distances, totals=totals)


def long_path(n, seed, precolored=3000):
    """Five colors at distance 1, of which one takes nearly every second vertex."""
    rng = random.Random(seed)
    given = {2 * v: rng.choice("abcde") for v in rng.sample(range(n // 2), precolored)}
    totals = {"a": n // 2 - precolored, "b": n // 4, "c": n // 8, "d": n // 16}
    return dm.Instance(
        {"path": n}, list("abcde"), 1, precoloring=given, totals=totals | {"e": n - sum(totals.values())}
    )


def rota(path, staff=1):
    """A rotating workforce instance from its MiniZinc data, with `staff` times its employees and requirements."""
    text = re.sub(r"array2d\(.*\)", "", path.read_text())
    given = {key: list(map(int, re.findall(r"\d+", value))) for key, value in re.findall(r"(\w+)\s*=([^;]*);", text)}
    (days,), (employees,), (amount,) = given["scheduleLength"], given["numberEmployees"], given["numberShifts"]
    n, shifts = days * employees * staff, [f"shift {k + 1}" for k in range(amount)]
    lengths = [([name], given["minDaysShift"][k], given["maxDaysShift"][k]) for k, name in enumerate(shifts)]
    lengths += [
        (shifts, *given["minDaysWork"], *given["maxDaysWork"]),
        (["off"], *given["minDaysOff"], *given["maxDaysOff"]),
    ]

    def forbidden(key, *between):
        pairs = zip(given[key][::2], given[key][1::2], strict=True)
        return [{"steps": [[shifts[a - 1]], *between, [shifts[b - 1]]], "at_most": 0} for a, b in pairs]

    return dm.Instance(
        {"cycle": n},
        [*shifts, "off"],
        0,
        streaks=[{"colors": colors, "at_least": least, "at_most": most} for colors, least, most in lengths],
        patterns=forbidden("forbiddenShifts2") + forbidden("forbiddenShifts3", ["off"]),
        quotas=[
            {
                "colors": [shifts[k // days]],
                "vertices": range(k % days, n, days),
                "at_least": staff * need,
                "at_most": staff * need,
            }
            for k, need in enumerate(given["requirements"])
        ],
    )


def production_shift(path):
    """Its objective also counts the short windows at the start, so blank cars go in front."""
    line = dm.load(path).to_dict()
    blanks = max(rule["in"] for rule in line["windows"]) - 1
    line |= {"graph": {"path": line["graph"]["path"] + blanks}, "colors": [*line["colors"], "blank"]}
    return dm.Instance.from_dict(line | {"precoloring": dict.fromkeys(range(blanks), "blank")}).softened()
