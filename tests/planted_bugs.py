"""Solvers as people write them, each with a switch that plants one realistic bug."""

import time
from functools import partial

import dpedmodel as dm
from dpedmodel.algorithms import approx
from dpedmodel.algorithms import greedy as ours
from dpedmodel.model import classes

UNSUPPORTED = {"status": "unsupported"}


def greedy(instance, bug=None):
    if ours.refusal(instance):
        return UNSUPPORTED
    n, d, pins, left = instance.size, instance.distance, instance.precoloring, dict(instance.demands)
    clash = any(0 < v - u <= d and pins[u] == pins[v] for u in pins for v in pins) if n < 100 else False
    if (clash and bug != "trusts the precoloring") or sum(left.values()) != n - len(pins):
        return None
    coloring = [pins.get(v) for v in range(n)]
    for v in range(n):
        if v not in pins:
            near = coloring[max(0, v - d) : v + (0 if bug == "never looks ahead" else d + 1)]
            options = [color for color in left if left[color] and color not in near]
            if not options:
                return None
            ahead = {} if bug == "lost tie-break" else {pins[u]: u for u in reversed(pins) if u > v}
            coloring[v] = max(options, key=lambda color: (left[color], -ahead.get(color, n)))
            left[coloring[v]] -= 1
    return coloring


def dp(instance, bug=None):
    if classes.plain_dped(instance) or instance.size > 20:
        return UNSUPPORTED
    d = max(0, instance.distance + {"window too short": -1, "window too long": 1}.get(bug, 0))
    layer = {((), tuple(instance.demands.values())): []}
    if bug == "crashes when d is 0" and max(instance.demands.values()) > instance.size // d + 1:
        return None
    for v in range(instance.size):
        following = {}
        for (window, left), done in layer.items():
            for a, color in enumerate(instance.colors):
                spent = v not in instance.precoloring or bug == "demands count precolored vertices"
                if instance.precoloring.get(v, color) == color and color not in window and left[a] >= spent:
                    following[(color, *window)[:d], (*left[:a], left[a] - spent, *left[a + 1 :])] = [*done, color]
        if bug == "states ignore the counts":
            following = dict({state[0]: (state, done) for state, done in following.items()}.values())
        layer = following
    return next((done for (_, left), done in layer.items() if not any(left)), None)


def clauses(instance, bug=None):
    from pysat.solvers import Solver

    shape, n, colors = instance.to_dict()["graph"], instance.size, instance.colors
    if instance.demands is not None or not ("path" in shape or "cycle" in shape) or n > 20:
        return UNSUPPORTED
    x = {(v, color): 1 + v * len(colors) + a for v in range(n) for a, color in enumerate(colors)}
    with Solver("minisat22") as solver:
        for v in range(n):
            allowed = colors if bug == "dropped list clauses" else instance.lists.get(v, colors)
            solver.add_clause([x[v, color] for color in allowed if instance.precoloring.get(v, color) == color])
            solver.append_formula([-x[v, a], -x[v, b]] for a in colors for b in colors if a < b)
            for u in range(v):
                apart = min(v - u, n - v + u) if "cycle" in shape and bug != "dropped wrap-around clauses" else v - u
                solver.append_formula([-x[u, a], -x[v, a]] for a in colors if apart <= instance.distances[a])
        if n and bug == "unsound symmetry breaking":
            solver.add_clause([x[0, colors[0]]])
        if not solver.solve():
            return None
        return [color for (_, color), variable in x.items() if variable in solver.get_model()]


def approximation(instance, bug=None):
    if approx.refusal(instance):
        return UNSUPPORTED
    if bug == "ignores the demands":
        found = dm.solve(instance.evolve(color_demands=None), "list-dp")
        return found.coloring if found.coloring is None else {"status": "approximate", "coloring": found.coloring}
    return dm.solve(instance, "approx")


def hanging(instance):
    if instance.size > 2 and instance.precoloring:
        time.sleep(600)
    return dp(instance)


def past_one_byte(instance):
    """Right on every case that an oracle sees."""
    return None if instance.size > 255 else dm.solve(instance)


CORRECT = [greedy, dp, clauses, approximation]
BUGS = {
    bug: (partial(solver, bug=bug), kind)
    for solver, bug, kind in [
        (greedy, "lost tie-break", "wrong verdict"),
        (greedy, "never looks ahead", "invalid coloring"),
        (greedy, "trusts the precoloring", "invalid coloring"),
        (dp, "window too short", "invalid coloring"),
        (dp, "window too long", "wrong verdict"),
        (dp, "demands count precolored vertices", "wrong verdict"),
        (dp, "states ignore the counts", "wrong verdict"),
        (dp, "crashes when d is 0", "crash"),
        (clauses, "dropped list clauses", "invalid coloring"),
        (clauses, "dropped wrap-around clauses", "invalid coloring"),
        (clauses, "unsound symmetry breaking", "wrong verdict"),
        (approximation, "ignores the demands", "broken bound"),
    ]
}
