"""`solve`, `verify`, `check`, `engines`, `schema` and `warmup`."""

import textwrap
from typing import Annotated

from typer import Argument, Option

import dpedmodel as dm
from dpedmodel.cli import printing, progress
from dpedmodel.cli.arguments import (
    AsJson,
    Certificate,
    Colors,
    Distance,
    Equitable,
    File,
    Objective,
    Output,
    Seed,
    TimeLimit,
    Verbose,
    check_certificate_name,
    check_files,
    load,
    with_objective,
)
from dpedmodel.cli.deadline import held_to

_MOST_VIOLATIONS = 100
_NAMES_WIDTH = 36


def solve(
    file: File,
    engine: Annotated[str, Option(metavar="E", help="A name with options, or exec:COMMAND.")] = "auto",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    proof: Annotated[
        str | None, Option(metavar="OUT", help="If infeasible, write a DRAT proof here and its CNF beside it.")
    ] = None,
    certificate: Certificate = None,
    as_json: AsJson = False,
    output: Output = None,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
    objective: Objective = None,
    verbose: Verbose = False,
) -> int:
    """Color an instance, or prove that it has no coloring.

    With an objective or soft rules, find the best coloring. At the time limit or on Ctrl-C, the best so far comes back.
    """
    from dpedmodel.engines.registry import files_named_by
    from dpedmodel.engines.solving import cnf_path
    from dpedmodel.model.limits import MAX_LISTED

    written = [] if proof is None else [proof, str(cnf_path(proof))]
    check_certificate_name(certificate)
    check_files(read=[file, *files_named_by(engine)], written=[*written, certificate, output])
    try:
        with held_to(time_limit) as deadline, progress.stages("reading") as note:
            instance = with_objective(objective, load(file, colors, distance, equitable))
            note("solving")
            left = deadline.left(instance.size if (as_json or output) and instance.size <= MAX_LISTED else 0)
            on_step = progress.show_step if verbose else None
            result = dm.solve(
                instance, engine, left, seed, proof=proof, progress=note, certificate=certificate, on_step=on_step
            )
    except dm.TimeLimitError as error:
        late = dm.Result("unknown", None, engine, time_limit or 0, str(error), certified=False if certificate else None)
        return printing.result(None, late, as_json, output)
    printing.certificate(certificate, result)
    if written:
        proved = result.status == "infeasible"
        printing.note(f"wrote the proof {written[0]}, which refutes {written[1]}" if proved else "no proof was written")
    return printing.result(instance, result, as_json, output)


def verify(
    file: File,
    result: Annotated[str, Argument(metavar="RESULT", help="Result JSON, or a JSON list of colors.")],
    as_json: AsJson = False,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
    objective: Objective = None,
) -> int:
    """Check a coloring against an instance, and give its value if there is an objective."""
    if file == result == "-":
        raise dm.InputError("only one of FILE and RESULT can be standard input")
    instance = with_objective(objective, load(file, colors, distance, equitable))
    found = dm.load_result(result)
    if found.coloring is None:
        raise dm.InputError(f"{result}: its status is {found.status}, so it has no coloring to verify")
    violations = dm.verify(instance, found.coloring, limit=None if as_json else _MOST_VIOLATIONS + 1)
    has_value = instance.optimizing and not any(violation.kind in ("length", "color") for violation in violations)
    value = {"value": dm.value(instance, found.coloring)} if has_value else {}
    if as_json:
        printing.emit({"valid": not violations, "violations": [vars(violation) for violation in violations], **value})
    else:
        print("invalid:" if violations else "valid")
        for violation in violations[:_MOST_VIOLATIONS]:
            print(f"  {violation}")
        if len(violations) > _MOST_VIOLATIONS:
            print("  and more; --json lists them all")
        if has_value:
            from dpedmodel.model import verdicts

            print("\n".join([f"value {value['value']:,}", *verdicts.costs(instance, found.coloring)]))
    return 1 if violations else 0


def check(
    file: File,
    certificate: Annotated[str, Argument(metavar="CERTIFICATE", help="What `solve --certificate` wrote.")],
    as_json: AsJson = False,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
    objective: Objective = None,
) -> int:
    """Check that a certificate proves that an instance has no coloring, or none better than its bound."""
    from dpedmodel.certificates.checking import verdict

    if file == certificate == "-":
        raise dm.InputError("only one of FILE and CERTIFICATE can be standard input")
    with progress.stages("checking"):
        proved, sentence = verdict(with_objective(objective, load(file, colors, distance, equitable)), certificate)
    if sentence.endswith("has no objective"):
        sentence += "; for a certificate from `optimize`, add --objective violations"
    if as_json:
        printing.emit({"proved": proved, "reason": sentence})
    else:
        print(f"{'proved' if proved else 'not proved'}: {sentence}")
    return 0 if proved else 1


def engines(
    file: Annotated[str | None, Argument(metavar="[FILE]", help="Say which engines take this instance.")] = None,
    as_json: AsJson = False,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
    by_feature: Annotated[
        bool, Option("--features", help="Say which engine, analysis and export takes which kind of rule.")
    ] = False,
) -> None:
    """List the engines and their options."""
    if by_feature:
        if file is not None:
            raise dm.InputError("--features is about every instance, so it takes no FILE")
        _show_features(as_json)
        return
    from dpedmodel.engines import registry
    from dpedmodel.model.relabel import straighten
    from dpedmodel.runtime.options import format_value

    instance = None if file is None else load(file, colors, distance, equitable)
    listed = registry.available()
    refusals = {}
    if instance is not None:
        straight = straighten(instance)[0]
        refusals = {name: one.why_not(straight if one.straightened else instance) for name, one in listed.items()}
    if as_json:
        described = [
            {"name": name, "summary": one.summary, "exact": one.exact, "seed": one.seed_note or "uses the seed"}
            | {"options": {key: option.default for key, option in one.options.items()}}
            | ({"takes": refusals[name] is None, "reason": refusals[name]} if refusals else {})
            for name, one in listed.items()
        ]
        printing.emit({"engines": described})
    elif refusals:
        printing.table(
            ("engine", "takes it"), ((name, f"no: {why}" if why else "yes") for name, why in refusals.items())
        )
    else:
        for name, one in listed.items():
            remarks = "; ".join(filter(None, ["" if one.exact else "not exact", one.seed_note]))
            print(f"{name:<8} {one.summary}{f' ({remarks})' if remarks else ''}")
            for key, option in one.options.items():
                choices = f" ({', '.join(option.choices)})" if option.choices else ""
                print(f"{'':<11}{key}={format_value(option.default)}: {option.help}{choices}")
        print("exec:COMMAND        an outside program; {instance}, {cnf}, {opb}, {lp}, ... becomes its input file")
        print("py:FILE.py:FUNCTION a Python function")


def _show_features(as_json: bool) -> None:
    from dpedmodel.analysis import support

    columns, rows = support.table()
    if as_json:
        printing.emit({name: dict(zip(columns, row, strict=True)) for names, row in rows for name in names})
        return
    lines = []
    for names, row in rows:
        first, *others = textwrap.wrap(", ".join(names), _NAMES_WIDTH, break_on_hyphens=False)
        lines += [[first, *row], *([line, *[""] * len(row)] for line in others)]
    printing.table(["", *columns], lines)


def schema() -> None:
    """Print the JSON Schema of instances."""
    import json

    print(json.dumps(dm.schema(), indent=2))


def warmup() -> None:
    """Compile the kernels now, so that no later command waits for it."""
    from dpedmodel.certificates import clausal, hints  # noqa: F401
    from dpedmodel.engines import native, walks, widening  # noqa: F401 - importing declares the kernels
    from dpedmodel.runtime import jit

    with progress.stages("compiling"):
        jit.compile_all()
    print("the kernels are compiled")
