"""The page's task on an instance."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from pathlib import Path

import dpedmodel as dm
from dpedmodel.model import checks, verdicts
from dpedmodel.web.inputs import Json
from dpedmodel.web.tasks import MOST_SHOWN, STOP, Report

_SECONDS_FOR_A_CONFLICT = 30.0


def solve(names: Mapping[str, str], options: Json, folder: Path, report: Report) -> Json:
    checks.keys(options, ("engine", "time_limit", "colors", "soften"), (), "options")
    instance = dm.load(names["main"], colors=options.get("colors"))
    instance = instance.softened() if options.get("soften") else instance
    found = dm.solve(instance, options.get("engine", "auto"), options.get("time_limit"), progress=report)
    dm.save(found, folder / "result.json")
    vertices = checks.plural(instance.size, "vertex", "vertices")
    answer: Json = {
        "status": found.status,
        "about": f"{vertices} and {checks.plural(len(instance.colors), 'color')}",
        "summary": [verdicts.headline(found), *verdicts.value_lines(instance, found)],
        "history": [list(step) for step in getattr(found, "history", ()) if all(abs(x or 0) < 1e300 for x in step)],
        "downloads": ["result.json"],
    }
    if found.coloring is not None:
        rows = [[instance.label(v), found.coloring[v]] for v in range(min(instance.size, MOST_SHOWN))]
        answer["table"] = {"header": ["vertex", "color"], "rows": rows, "total": instance.size}
    if found.status == "infeasible" and not (folder / STOP).exists():
        report("infeasible; looking for the rules that conflict")
        with contextlib.suppress(dm.DpedError):
            conflict = dm.explain(instance.hard(), _SECONDS_FOR_A_CONFLICT)
            alone = f"the distances alone cannot be kept with {checks.plural(len(instance.colors), 'color')}"
            answer |= {
                "conflict": [rule.sentence for rule in conflict.rules[:MOST_SHOWN]] or [alone],
                "minimal": conflict.minimal if conflict.rules else None,
            }
    return answer
