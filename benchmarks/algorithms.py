"""Each of the paper's algorithms at a size and at ten times it, in a fresh process. A few minutes."""

from measuring import alone, header, row, seeds, solved, warm_up

import dpedmodel as dm


def pinned(n, seed):
    """Four colors at distance 2, three precolored vertices, and demands that are not a simple cycle's."""
    totals = {"a": 3 * n // 10, "b": 3 * n // 10, "c": n // 4, "d": 3 * n // 20}
    pins = {0: "a", n // 7 + seed: "b", n - 1: "a"}
    return dm.Instance({"path": n}, list(totals), 2, precoloring=pins, totals=totals)


def no_demands(n, seed):
    return dm.generate("planted", seed, n=n, colors=4, distance=2).with_indexed(demands=None)


def family(name, **parameters):
    return lambda n, seed: dm.generate(name, seed, n=n, **parameters)


# engine, instances, how they are made, the smaller n, the paper's bound on time
CASES = [
    ("greedy", "40 colors, d = 8", family("end-precolored", colors=40, distance=8), 10**6, "n log c"),
    ("dp", "3 colors, d = 1", family("planted", colors=3, distance=1), 30, "c^O(d) n^(c+1)"),
    ("list-dp", "4 colors, d = 2, 10% precolored", no_demands, 10**5, "d^O(d) n"),
    ("list-dp", "3,000 colors, d = 2", lambda n, seed: family("planted", colors=3000, distance=2)(n, seed).with_indexed(
        demands=None), 10**5, "d^O(d) n"),
    ("approx", "5 colors, d = 3, 1% precolored", family("planted", colors=5, p=0.01), 10**5, "p d^O(d) + n log c"),
    ("parikh", "4 colors, d = 2, 3 precolored", pinned, 10**8, "f(c, d, p) polylog n"),
]  # fmt: skip


def measure(engine, make, n, seed):
    warm_up()
    return solved(make(n, seed), engine, ("feasible", "approximate"), limit=300.0)


if __name__ == "__main__":
    seed = seeds(__doc__)[0]
    header("engine", "instances", "bound", "n", "seconds", "at 10 n", "ratio", "peak MB", "at 10 n")
    for engine, what, make, n, bound in CASES:
        (small, small_peak), (large, large_peak) = (alone(measure, engine, make, size, seed) for size in (n, 10 * n))
        row(f"`{engine}`", what, bound, f"{n:,}", small, large, large / small, small_peak, large_peak)
    print(f"\nA process that has only loaded the libraries peaks at {alone(warm_up)[1]:.0f} MB.")
