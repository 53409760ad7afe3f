"""The work behind the page. Each task runs in a worker, in the folder of its files, and answers with JSON."""

from __future__ import annotations

import contextlib
import pickle
import shlex
import threading
import warnings
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import tomli_w

import dpedmodel as dm
from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.formats.table_writer import write_table
from dpedmodel.model import checks, verdicts
from dpedmodel.runtime import clock

INPUTS, STOP = "inputs", "stop"  # in a job's folder, beside its results
_TABLE = "table.pickle"
_MOST_SHOWN = 200_000  # rows or vertices; a download has them all
_SECONDS_FOR_A_CONFLICT = 30.0
_SECONDS_BETWEEN_LOOKS = 0.05

Json: TypeAlias = dict[str, Any]
Report: TypeAlias = Callable[[str], None]


def run(folder: Path, report: Report, task: Callable[..., Json], arguments: tuple[Any, ...]) -> Json:
    """Once the file `STOP` appears, time is up, and the task gives the best that it has."""
    done = threading.Event()

    def watch_for_stop() -> None:
        while not done.wait(_SECONDS_BETWEEN_LOOKS):
            if (folder / STOP).exists():
                clock.stop_all()
                return

    watcher = threading.Thread(target=watch_for_stop, daemon=True)
    watcher.start()
    try:
        with contextlib.chdir(folder / INPUTS), warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", dm.InputWarning)
            answer = task(*arguments, folder, report)
    finally:
        done.set()
        watcher.join()
    notes = [*dict.fromkeys(str(warning.message) for warning in warned), *answer.get("notes", ())]
    return answer | {"notes": notes, "stopped": (folder / STOP).exists()}


def _cells(table: Table) -> Json:
    rows = [list(map(text_of, row)) for row in table.rows[:_MOST_SHOWN]]
    return {"header": list(map(text_of, table.header)), "rows": rows, "total": len(table.rows)}


def preview(names: Mapping[str, str], options: Json, _folder: Path, _report: Report) -> Json:
    from dpedmodel.scheduling.preview import look_at

    found = look_at(names["main"], options)
    columns = [asdict(column) for column in found.columns]
    return {"table": _cells(found.table), "notes": found.table.notes, "columns": columns, **found.suggestion._asdict()}


def schedule(names: Mapping[str, str], options: Json, folder: Path, report: Report) -> Json:
    """`options` is the content of a rules file."""
    from dpedmodel.scheduling import summary

    rules = options | {role: name for role, name in names.items() if role != "main"}
    rules |= {key: own[0] for key in ("by", "gap") if isinstance(own := rules.get(key), list) and len(own) == 1}
    found = dm.schedule(names["main"], rules=rules, progress=partial(_without_solvers, report))
    answer: Json = {"status": found.status, "notes": found.notes, "column": found.column}
    if found.table is None:
        return answer | {
            "reason": found.reason,
            "widest": summary.widest_as_an_option(found),
            "offersBestEffort": found.offers_best_effort,
        }
    (folder / _TABLE).write_bytes(pickle.dumps(found.table))
    if (
        not found.proved and (widest := summary.widest_as_an_option(found)) is not None
    ):  # another search may end elsewhere
        gaps = rules["gap"] if isinstance(rules["gap"], list) else [rules["gap"]]
        rules["gap"] = [widest if gap == "max" else gap for gap in gaps]
    rules_name, order_name = ("new-" * (name in names.values()) + name for name in ("rules.toml", "order.csv"))
    (folder / rules_name).write_text(text := tomli_w.dumps(rules), "utf-8", "backslashreplace")
    return answer | {
        "summary": summary.lines(found),
        "table": _cells(found.table),
        "timelines": found.timelines(_MOST_SHOWN)._asdict(),
        "rules": text,
        "command": shlex.join(["dpedmodel", "schedule", names["main"], "--rules", rules_name, "-o", order_name]),
        "downloads": [order_name, "order.xlsx", rules_name],
    }


def _without_solvers(report: Report, stage: str) -> None:
    """Which solvers are running means nothing to someone with a table."""
    if not stage.startswith("running"):
        report(stage)


def written(folder: Path, name: str) -> Path:
    """One of a result's downloads. A table is written when it is first asked for."""
    if not (folder / name).exists():
        write_table(pickle.loads((folder / _TABLE).read_bytes()), folder / name)
    return folder / name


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
        rows = [[instance.label(v), found.coloring[v]] for v in range(min(instance.size, _MOST_SHOWN))]
        answer["table"] = {"header": ["vertex", "color"], "rows": rows, "total": instance.size}
    if found.status == "infeasible" and not (folder / STOP).exists():
        report("infeasible; looking for the rules that conflict")
        with contextlib.suppress(dm.DpedError):
            conflict = dm.explain(instance.hard(), _SECONDS_FOR_A_CONFLICT)
            answer |= {
                "conflict": [rule.sentence for rule in conflict.rules[:_MOST_SHOWN]],
                "minimal": conflict.minimal,
            }
    return answer
