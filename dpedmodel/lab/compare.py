"""Solver comparison: engines x instances x seeds, into a folder that can be resumed."""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import os
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path

from dpedmodel.engines.registry import Chosen, EngineLike, resolve_all
from dpedmodel.formats.output import make_folder, write_text
from dpedmodel.formats.table_writer import write_table
from dpedmodel.formats.tables import from_records
from dpedmodel.formats.text import PathLike
from dpedmodel.lab import pool, report
from dpedmodel.lab.journal import Journal, Record
from dpedmodel.lab.measuring import Run, measure
from dpedmodel.lab.scores import Comparison
from dpedmodel.lab.suite import Suite, read_suite
from dpedmodel.model.checks import natural, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.options import split_options

DEFAULT_ENGINES = ("auto", "cpsat", "sat", "ilp")
DEFAULT_SECONDS = 20.0
DEFAULT_MEGABYTES = 4096


def compare(
    suite: PathLike | Mapping[str, Instance],
    out: PathLike,
    engines: Sequence[EngineLike] = (),
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    seeds: Sequence[int] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Make the runs that `out` lacks, then write `results.csv` and `report.html` beside its `runs.jsonl`.

    `suite` is a TOML file, a folder of instances, or instances by name. The other arguments override the
    suite's settings; `memory_limit` is in MB. `progress` gets (done, total) of the runs to be made.
    """
    if not isinstance(suite, Mapping | str | os.PathLike):
        raise InputError(f"suite: expected a file, a folder or a dictionary of instances by name, got {show(suite)}")
    plan = Suite(dict(suite)) if isinstance(suite, Mapping) else read_suite(suite)
    chosen = resolve_all([engines] if isinstance(engines, str) else engines or plan.engines or DEFAULT_ENGINES)
    seconds = Clock(next(x for x in (time_limit, plan.time_limit, DEFAULT_SECONDS) if x is not None)).limit
    megabytes = natural(
        next(x for x in (memory_limit, plan.memory_limit, DEFAULT_MEGABYTES) if x is not None), "memory"
    )
    seeds = list(dict.fromkeys(natural(x, "seeds") for x in next(x for x in (seeds, plan.seeds, [0]) if x is not None)))
    if not (0 < seconds < math.inf and megabytes and seeds and plan.instances):
        raise InputError("compare needs an instance, a seed, and limits on time and memory that are above 0")
    identities = {one.label: _identity(one) for one in chosen}
    runs = []
    for (name, instance), seed, one in product(plan.instances.items(), seeds, chosen):
        facts = json.dumps([instance.fingerprint, identities[one.label], seed, seconds, megabytes])
        key = hashlib.sha256(facts.encode()).hexdigest()[:32]
        record = Record(key, name, instance.fingerprint, instance.size, one.label, seed, seconds, megabytes)
        runs.append(Run(record, instance, one))

    folder = make_folder(out)
    for file in (folder / "results.csv", folder / "report.html"):
        if file.exists() and not (folder / "runs.jsonl").exists():
            raise InputError(f"{file}: this is no experiment's file, and would be replaced; choose another folder")
    with contextlib.closing(Journal(folder / "runs.jsonl")) as journal:
        resumed = sum(run.record.key in journal.records for run in runs)
        todo = list({run.record.key: run for run in runs if run.record.key not in journal.records}.values())
        with pool.results(measure, todo, jobs, scheduler if todo else None) as finished:
            for done, record in enumerate(finished, 1):
                journal.append(record)
                if progress is not None:
                    progress(done, len(todo))
        named = (run.record for run in runs)
        records = [replace(journal.records[one.key], instance=one.instance, engine=one.engine) for one in named]
        comparison = Comparison(records, resumed, list(journal.records.values()))
        write_table(from_records(_row(comparison, record) for record in records), folder / "results.csv")
        write_text(folder / "report.html", report.render(comparison))
    return comparison


def _identity(engine: Chosen) -> list[object]:
    """What makes an engine the same as before: its options as given, and the content of the user's own files."""
    name, _, rest = engine.spec.partition(":")
    if name not in ("exec", "py"):
        given = split_options(rest, name) if engine.engine.options else {}
        return [engine.engine.name if given else engine.label, {key: engine.options[key] for key in sorted(given)}]
    digest = hashlib.sha256()
    for word in shlex.split(rest) if name == "exec" else [rest.rpartition(":")[0]]:
        with contextlib.suppress(OSError, ValueError):
            if Path(word).is_file() and Path(word).suffix not in (".log", ".txt", ".out"):
                digest.update(Path(word).read_bytes())
    return [engine.spec, digest.hexdigest()]


def _row(comparison: Comparison, record: Record) -> dict[str, object]:
    row = asdict(record)
    nested = {**row.pop("versions"), **row.pop("hardware")}
    first = {name: row.pop(name) for name in ("instance", "engine", "seed", "status", "seconds")}
    return {**first, "contradicted": comparison.contradicted(record), **row, **nested}
