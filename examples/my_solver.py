"""A solver of your own, as `crosscheck` and `compare` take it: a function, or a program that prints JSON.

It backtracks over plain DPED paths. Change `-d:` below to `-d + 1:` to see a fault caught.
"""

import json
import sys


def color_path(problem):
    """Result JSON for instance JSON."""
    if "path" not in problem["graph"] or "demands" not in problem or {"lists", "distances"} & set(problem):
        return {"status": "unsupported", "reason": "only plain paths with demands"}
    n, d, left = problem["graph"]["path"], problem["distance"], dict(problem["demands"])
    if n > 20:
        return {"status": "unknown", "reason": "too long to backtrack over"}
    pins = {int(vertex): color for vertex, color in problem.get("precoloring", {}).items()}

    def extend(done):
        if len(done) == n:
            return None if any(left.values()) else done
        free = len(done) not in pins
        for color in [color for color in left if left[color]] if free else [pins[len(done)]]:
            if d == 0 or color not in done[-d:]:
                left[color] -= free
                found = extend([*done, color])
                left[color] += free
                if found is not None:
                    return found
        return None

    coloring = extend([])
    return {"status": "infeasible"} if coloring is None else {"status": "feasible", "coloring": coloring}


def solve(instance):
    """The same for a `dpedmodel.Instance`."""
    return color_path(instance.to_dict())


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        print(json.dumps(color_path(json.load(file))))
