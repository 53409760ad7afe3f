"""Solver comparison: engines x instances x seeds, into a folder that can be resumed."""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path

from dpedmodel.engines.registry import Chosen, EngineLike, resolve_all
from dpedmodel.formats.output import make_folder, write_text, writing
from dpedmodel.formats.table import from_records
from dpedmodel.formats.table_writer import write_table
from dpedmodel.formats.text import PathLike
from dpedmodel.lab import pool
from dpedmodel.lab.compare import report
from dpedmodel.lab.compare.journal import Journal, Record
from dpedmodel.lab.compare.measuring import Measured, PlannedRun, digest, measure
from dpedmodel.lab.compare.scores import Comparison, family_of
from dpedmodel.lab.compare.suite import Suite, read_suite
from dpedmodel.model.checks import natural, show
from dpedmodel.model.errors import InputError, InputWarning
from dpedmodel.model.instance import Instance
from dpedmodel.runtime import shell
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
    objective: str | None = None,
) -> Comparison:
    """Time engines on a suite, in a folder that can be resumed. Arguments override the suite's settings.

    Parameters
    ----------
    suite
        A TOML file, a folder of instances, or instances by name.
    out
        The folder, for `runs.jsonl`, `results.csv`, `report.html` and `outputs/`. Only the runs that it lacks are made.
    engines
        As for `solve`.
    time_limit
        Seconds for one run.
    memory_limit
        MB for one run.
    seeds
        The engines' seeds.
    jobs
        Local processes.
    scheduler
        The address of a Dask scheduler, whose workers then make the runs.
    progress
        Called with the runs done and their total.
    objective
        With "violations", each instance is `softened()` first.

    Returns
    -------
    Comparison
        Each run's record, and the scores.

    Raises
    ------
    InputError
        For a malformed suite, an unknown engine, or a folder that cannot be used.

    Examples
    --------
    >>> dm.compare({"tiny": dm.generate("plain")}, "experiment", ["brute"]).scores[0].solved
    1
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
    if (objective := objective or plan.objective) not in (None, "violations"):
        raise InputError(
            f"objective: only violations can be given; any other is the instance's own, got {show(objective)}"
        )
    instances = {name: one.softened() if objective else one for name, one in plan.instances.items()}
    identities = {one.label: _identity(one) for one in chosen}
    runs = []
    for (name, instance), seed, one in product(instances.items(), seeds, chosen):
        facts = json.dumps([instance.fingerprint, identities[one.label], seed, seconds, megabytes])
        key = hashlib.sha256(facts.encode()).hexdigest()[:32]
        record = Record(key, name, instance.fingerprint, instance.size, one.label, seed, seconds, megabytes)
        runs.append(PlannedRun(record, instance, one))

    folder = make_folder(out)
    for file in (folder / "results.csv", folder / "report.html"):
        if file.exists() and not (folder / "runs.jsonl").exists():
            raise InputError(f"{file}: this is no experiment's file, and would be replaced; choose another folder")
    with contextlib.closing(Journal(folder / "runs.jsonl")) as journal:
        kept = _still_valid(runs, journal.records)
        resumed = sum(run.record.key in kept for run in runs)
        todo = list({run.record.key: run for run in runs if run.record.key not in kept}.values())
        with pool.results(measure, todo, jobs, scheduler if todo else None) as finished:
            for done, measured in enumerate(finished, 1):
                journal.append(_with_its_output(measured, folder))
                if progress is not None:
                    progress(done, len(todo))
        named = (run.record for run in runs)
        records = [replace(journal.records[one.key], instance=one.instance, engine=one.engine) for one in named]
        seed_notes = {one.label: one.engine.seed_note for one in chosen if one.engine.seed_note and len(seeds) > 1}
        comparison = Comparison(records, resumed, list(journal.records.values()), seed_notes)
        write_table(from_records(_row(comparison, record) for record in records), folder / "results.csv")
        write_text(folder / "report.html", report.render(comparison, {one.label: one.bare_spec for one in chosen}))
    return comparison


def _with_its_output(measured: Measured, folder: Path) -> Record:
    """The output is on disk before the record that names it."""
    if not measured.printed:
        return measured.record
    name = f"outputs/{measured.record.key}.txt"
    make_folder(folder / "outputs")
    with writing(folder / name) as file:
        file.write(measured.printed)
    return replace(measured.record, output=name)


def _still_valid(runs: Sequence[PlannedRun], recorded: Mapping[str, Record]) -> set[str]:
    """The keys of the recorded runs to reuse: none of an engine that imported a file that has changed since."""
    found = [(run.engine, recorded[run.record.key]) for run in runs if run.record.key in recorded]
    now = {path: digest(path) for path in {path for _, record in found for path in record.sources}}
    changed = {
        engine.label: path
        for engine, record in found
        for path, old in record.sources.items()
        if now[path] not in ("", old)
    }
    for label, path in changed.items():
        warnings.warn(f"{path} has changed, so {label} runs again", InputWarning, stacklevel=3)
    for label in dict.fromkeys(one.label for one, _ in found if not one.built_in and one.label not in changed):
        message = f"reusing earlier runs of {label}; if its code or data changed in a way not noticed, use a new folder"
        warnings.warn(message, InputWarning, stacklevel=3)
    return {record.key for engine, record in found if engine.label not in changed}


def _identity(engine: Chosen) -> list[object]:
    """What makes an engine the same as before: its options as given, and the content of the user's own files."""
    name, _, rest = engine.bare_spec.partition(":")
    if name not in ("exec", "py"):
        given = split_options(rest, name) if engine.engine.options else {}
        unnamed = engine.label if engine.bare_spec == engine.spec else engine.bare_spec
        return [engine.engine.name if given else unnamed, {key: engine.options[key] for key in sorted(given)}]
    content = hashlib.sha256()
    for word in shell.split(rest) if name == "exec" else [rest.rpartition(":")[0]]:
        with contextlib.suppress(OSError, ValueError):
            if Path(word).is_file() and Path(word).suffix not in (".log", ".txt", ".out"):
                content.update(Path(word).read_bytes())
    return [engine.bare_spec, content.hexdigest()]


def _row(comparison: Comparison, record: Record) -> dict[str, object]:
    row = asdict(record)
    del row["sources"], row["history"]
    newest = {name: row.pop(name) for name in ("output", "killed_in_silence", "proof_seconds")}
    nested, names = {**row.pop("versions"), **row.pop("hardware")}, list(row)
    first = {name: row.pop(name) for name in ("instance", "engine", "seed", "status", "seconds")}
    last = {name: row.pop(name) for name in names[names.index("certified") :]}  # a release's columns keep their places
    standing = comparison.standing(record)
    derived = {
        "family": family_of(record.instance),
        "gap": standing and standing.gap,
        "primal_integral": standing and standing.integral,
    }
    return {**first, "contradicted": comparison.contradicted(record), **row, **nested, **last, **derived, **newest}
