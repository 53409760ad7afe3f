"""From transition counts to a walk, in time that does not depend on the counts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence


def walk(arcs: Sequence[tuple[int, int]], flow: Sequence[int], end: int) -> list[tuple[list[int], int]]:
    """Runs of arcs that lead from state 0 to `end` and use arc `t` exactly `flow[t]` times.

    The flow must be balanced and connected. It splits into one path and at most as many cycles as there
    are arcs. Each cycle is spliced in at the first of its states that the walk reaches.
    """
    path, cycles = _decompose(arcs, list(flow), end)
    through = defaultdict(list)
    for k, (cycle, _) in enumerate(cycles):
        for at, arc in enumerate(cycle):
            through[arcs[arc][0]].append((k, at))
    runs: list[tuple[list[int], int]] = [([], 1)]
    pending, state, spliced = path[::-1], 0, set()
    while True:
        for k, at in through.pop(state, ()):
            if k not in spliced:
                spliced.add(k)
                cycle, repeat = cycles[k]
                cycle = cycle[at:] + cycle[:at]
                if repeat > 1:
                    runs += [(cycle, repeat - 1), ([], 1)]
                pending += cycle[::-1]  # one lap is walked arc by arc, to reach the cycles that hang on it
        if not pending:
            return [run for run in runs if run[0]]
        runs[-1][0].append(pending.pop())
        state = arcs[runs[-1][0][-1]][1]


def _decompose(
    arcs: Sequence[tuple[int, int]], flow: list[int], end: int
) -> tuple[list[int], list[tuple[list[int], int]]]:
    leaving = defaultdict(list)
    for arc, amount in enumerate(flow):
        if amount:
            leaving[arcs[arc][0]].append(arc)
    cycles = []

    def follow(state: int, goal: int | None) -> list[int]:
        """Walk along the flow, taking out each cycle that closes, until at `goal` or stuck."""
        trail: list[int] = []
        seen = {state: 0}
        while state != goal:
            while leaving[state] and not flow[leaving[state][-1]]:
                leaving[state].pop()
            if not leaving[state]:
                break
            trail.append(leaving[state][-1])
            state = arcs[trail[-1]][1]
            if state in seen:
                cycle = trail[seen[state] :]
                del trail[seen[state] :]
                repeat = min(flow[arc] for arc in cycle)
                cycles.append((cycle, repeat))
                for arc in cycle:
                    flow[arc] -= repeat
                for arc in cycle[1:]:
                    del seen[arcs[arc][0]]
            seen[state] = len(trail)
        return trail

    path = follow(0, end)
    for arc in path:
        flow[arc] -= 1
    for state in list(leaving):
        follow(state, None)
    return path, cycles
