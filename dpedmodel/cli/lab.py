"""`generate`, `crosscheck` and `compare`."""

import json
from typing import Annotated

from typer import Argument, Option

import dpedmodel as dm
from dpedmodel.cli import printing, progress
from dpedmodel.cli.arguments import AsJson, Engines, Jobs, Objective, Output, Scheduler, Seed

_COLUMNS = ("feasible", "infeasible", "approximate", "unknown", "unsupported")


def generate(
    family: Annotated[str | None, Argument(metavar="FAMILY", help="Leave it out to list the families.")] = None,
    parameters: Annotated[list[str] | None, Argument(metavar="[--NAME VALUE]...", help="Its parameters.")] = None,
    seed: Seed = 0,
    output: Output = None,
) -> None:
    """Print a seeded instance of a family; `all` prints every small instance, one to a line."""
    from dpedmodel.formats.output import check_output, writing
    from dpedmodel.lab.generators import exhaustive, families
    from dpedmodel.runtime.options import format_value, read_options

    if family is None:
        listed = {name: (one.summary, one.parameters) for name, one in families.FAMILIES.items()}
        listed["all"] = "every plain path up to these sizes, up to renaming colors", exhaustive.PARAMETERS
        for name, (summary, own) in listed.items():
            print(f"{name:<15} {summary}\n{'':<15}", *(f"--{k} {format_value(x.default)}" for k, x in own.items()))
        return
    check_output(output)
    given = {families.ALIASES.get(name, name): value for name, value in _pairs(parameters or []).items()}
    if family != "all":
        printing.emit(dm.generate(family, seed, **given).to_dict(), output)
        return
    with writing(output or "-") as file:
        for instance in exhaustive.all_instances(**read_options(exhaustive.PARAMETERS, given, "all")):
            file.write(json.dumps(instance.to_dict()).encode() + b"\n")


def _pairs(words: list[str]) -> dict[str, str]:
    """`--n 5`, `--n=5` and `n=5` alike."""
    found, rest = {}, iter(words)
    for word in rest:
        name, equals, value = word.lstrip("-").partition("=")
        if not equals and (not word.startswith("-") or not (value := next(rest, ""))):
            raise dm.InputError(f"write the parameter {word!r} as --NAME VALUE")
        if name in found or name in ("seed", "family"):
            raise dm.InputError(
                f"the parameter {name!r} is given twice" if name in found else f"{name!r} is no parameter"
            )
        found[name] = value
    return found


def crosscheck(
    engines: Engines = None,
    cases: Annotated[int, Option(metavar="N", help="How many cases to draw.")] = 1000,
    seed: Seed = 0,
    families: Annotated[list[str] | None, Option("--family", metavar="F", help="Draw only such cases.")] = None,
    oracles: Annotated[list[str] | None, Option("--oracle", metavar="E", help="In place of the usual two.")] = None,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for one engine on one case.")] = 5.0,
    out: Annotated[str | None, Option(metavar="DIR", help="Save each shrunk failure here.")] = None,
    replay: Annotated[list[str] | None, Option(metavar="FILE", help="Check a file, folder or .jsonl instead.")] = None,
    certificates: Annotated[bool, Option("--certificates", help="Demand one for each infeasible verdict.")] = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    hunt: Annotated[
        float | None, Option(metavar="S", help="Look for bugs for so many seconds, with every feature.")
    ] = None,
) -> int:
    """Test engines (default: all) against the oracles.

    Exits 1 on a failure, and 3 if an engine decided no case. Families: plain, end-precolored, few-precolored,
    planted, overbooked, boundary, lists, no-demands, distances, paths, cycle, graph, mixed, reduction,
    metamorphic, windows, quotas, ruled, cars, linear, sequences, objectives, groups. An outside engine gets the last
    eight only if they are asked for. A hunt draws larger cases of its own.
    """
    from dpedmodel.lab.compare.suite import read_instances
    from dpedmodel.lab.crosscheck.failures import saved_witnesses
    from dpedmodel.lab.crosscheck.running import ORACLES
    from dpedmodel.model.checks import plural

    with progress.counter("seconds" if hunt and not replay else "cases") as report:
        found = dm.crosscheck(
            engines or (),
            cases,
            seed,
            families=families or (),
            instances=[one for path in replay for one in read_instances(path)] if replay else None,
            witnesses={key: one for path in replay or () for key, one in saved_witnesses(path).items()},
            oracles=oracles or ORACLES,
            time_limit=time_limit,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            progress=report,
            note=printing.note,
            certificates=certificates,
            hunt=hunt,
            shrink=True,
        )
    code = 1 if found.failures else 0 if found.passed else 3
    if as_json:
        printing.emit(found.to_dict())
        return code
    rows = (
        (name, *(tally[key] for key in _COLUMNS), sum(one.times for one in found.failures if one.engine == name))
        for name, tally in found.tallies.items()
    )
    printing.table(("engine", *_COLUMNS, "faults"), rows, range(1, 7))
    for failure in found.failures:
        print(f"\n{failure.engine}: {failure.kind}: {failure.message}\n  {json.dumps(failure.instance.to_dict())}")
        print(f"  {failure.how_often}")
        if failure.replay:
            print(f"  replay: {failure.replay}")
        if failure.report:
            print(f"  report for its authors: {failure.report}")
    for miss in found.tolerated:
        times = plural(miss.times, "case")
        print(
            f"\nwithin its tolerance, so no fault: {miss.engine}: {miss.kind} in {times}; for example, {miss.message}"
        )
    if found.failures and out is None and not replay:
        print("\n--out DIR saves each failure, with the command that replays it.")
    for name, example in found.idle.items():
        print(f"\n{name} decided no case" + (f"; for example, {example}" if example else ""))
    for name in found.unchecked:
        print(f"\n{name} said infeasible only where no oracle had a verdict, so that was never checked")
    if found.skipped:
        counts = ", ".join(f"{name} {number:,}" for name, number in found.skipped.items())
        print(f"\ncases skipped by engines too slow for them: {counts}")
    if any(failure.kind == "crash" for failure in found.failures) and not (families or replay or hunt):
        print('\nA solver for only some instances can answer {"status": "unsupported"}; or give --family plain.')
    if certificates or found.certified:
        so_many = plural(found.certified, "infeasible case has", "infeasible cases have")
        print(f"\n{so_many} a checked certificate or proof")
    verdict = "passed" if found.passed else "FAILED"
    print(f"\n{verdict}: {plural(found.cases, 'case')} in {found.seconds:.1f} s")
    return code


def compare(
    suite: Annotated[str, Argument(metavar="SUITE", help="A TOML suite, or a folder of instances.")],
    out: Annotated[str, Option(metavar="DIR", help="The experiment's folder; the same command resumes it.")],
    engines: Engines = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds for one run (default 20).")] = None,
    memory_limit: Annotated[int | None, Option(metavar="MB", help="Memory for one run (default 4096).")] = None,
    seeds: Annotated[int | None, Option(metavar="K", min=1, max=100_000, help="Run seeds 0 to K - 1.")] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    objective: Objective = None,
) -> int:
    """Time engines on a suite, and write a CSV and an HTML report."""
    from dpedmodel.lab.compare.report import score_table

    with progress.counter("runs") as report:
        found = dm.compare(
            suite, out, engines or (), time_limit=time_limit, memory_limit=memory_limit,
            seeds=None if seeds is None else range(seeds), jobs=jobs, scheduler=scheduler, progress=report,
            objective=objective,
        )  # fmt: skip
    if as_json:
        printing.emit(found.to_dict())
    else:
        header, rows = score_table(found)
        printing.table(header, rows, range(1, len(header) - 1))
        for sentence in found.disagreements:
            print(f"disagreement: {sentence}")
        for sentence in found.doubts:
            print(f"note: {sentence}")
    resumed = f"{found.resumed:,} of {len(found.records):,} runs were already there; " if found.resumed else ""
    printing.note(f"{resumed}wrote results.csv and report.html in {out}")
    return 1 if found.disagreements else 0
