"""From transition counts to a walk, in time that does not depend on the counts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence


def walk(arcs: Sequence[tuple[int, int]], flow: Sequence[int]) -> list[tuple[list[int], int]]:
    """Runs of arcs that lead from state 0 and use arc `t` exactly `flow[t]` times.

    The flow must be balanced and connected. It splits into one path and at most as many cycles as there
    are arcs. Each cycle is spliced in at the first of its states that the walk reaches.
    """
    loops, left = cycles(arcs, flow), list(flow)
    through = defaultdict(list)
    for k, (cycle, repeat) in enumerate(loops):
        for at, arc in enumerate(cycle):
            through[arcs[arc][0]].append((k, at))
            left[arc] -= repeat
    step = {arcs[arc][0]: arc for arc, amount in enumerate(left) if amount}
    path, state = [], 0
    while state in step:
        path.append(step[state])
        state = arcs[path[-1]][1]
    runs: list[tuple[list[int], int]] = [([], 1)]
    pending, state, spliced = path[::-1], 0, set()
    while True:
        for k, at in through.pop(state, ()):
            if k not in spliced:
                spliced.add(k)
                cycle, repeat = loops[k]
                cycle = cycle[at:] + cycle[:at]
                if repeat > 1:
                    runs += [(cycle, repeat - 1), ([], 1)]
                pending += cycle[::-1]  # one lap is walked arc by arc, to reach the cycles that hang on it
        if not pending:
            return [run for run in runs if run[0]]
        runs[-1][0].append(pending.pop())
        state = arcs[runs[-1][0][-1]][1]


def cycles(arcs: Sequence[tuple[int, int]], flow: Sequence[int]) -> list[tuple[list[int], int]]:
    """Simple cycles with repeats, taken out of the flow until what is left of it has none."""
    left = list(flow)
    leaving = defaultdict(list)
    for arc, amount in enumerate(flow):
        if amount:
            leaving[arcs[arc][0]].append(arc)
    found = []
    for root in list(leaving):
        trail: list[int] = []
        state, seen = root, {root: 0}
        while leaving[state] or trail:
            if not leaving[state]:  # no cycle passes through here
                del seen[state]
                state = arcs[trail.pop()][0]
                leaving[state].pop()
            elif not left[leaving[state][-1]]:
                leaving[state].pop()
            else:
                trail.append(leaving[state][-1])
                state = arcs[trail[-1]][1]
                if state in seen:
                    cycle = trail[seen[state] :]
                    del trail[seen[state] :]
                    repeat = min(left[arc] for arc in cycle)
                    found.append((cycle, repeat))
                    for arc in cycle:
                        left[arc] -= repeat
                    for arc in cycle[1:]:
                        del seen[arcs[arc][0]]
                seen[state] = len(trail)
    return found
