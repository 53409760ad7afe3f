"""`export`, `decode` and `reduce`."""

from typing import Annotated

from typer import Argument, Option

import dpedmodel as dm
from dpedmodel.cli import printing, progress
from dpedmodel.cli.arguments import (
    AsJson,
    Colors,
    Distance,
    Equitable,
    File,
    Objective,
    Output,
    check_files,
    load,
    with_objective,
)

_REDUCTIONS = ("mss-to-lcd", "lcd-to-dped", "dpe-to-dped", "interval-to-dpe", "paths-to-path")


def export(
    file: File,
    format: Annotated[
        str | None, Option(metavar="F", help="cnf, wcnf, opb, lp, mps, cpsat, pb, mzn, xcsp3 or smt2.")
    ] = None,
    output: Annotated[str, Option("--output", "-o", metavar="MODEL", help="The file; .gz and .xz compress.")] = "-",
    options: Annotated[
        list[str] | None, Option("--options", "--option", metavar="NAME=VALUE,...", help="Encoding options.")
    ] = None,
    objective: Objective = None,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
) -> None:
    """Write a model for an outside solver.

    The options are those of the sat engine for cnf and wcnf, of the cpsat engine for cpsat and pb, and symmetry and
    max_size for the rest; mzn also has model=global. With hard=on, only the hard rules are written. Options may
    follow the format: --format cnf:card=seqcounter. By default, the extension names the format.
    """
    from dpedmodel.exchange import exports
    from dpedmodel.formats.output import writing
    from dpedmodel.runtime.options import split_options

    check_files(read=[file], written=[output])
    name, _, inline = (format or "").partition(":")
    chosen, given = (
        exports.choose(output, name or None),
        split_options(",".join([inline, *(options or ())]), "export"),
    )
    with progress.stages("writing the model"):
        instance = with_objective(objective, load(file, colors, distance, equitable))
        with writing(output) as stream:
            exports.write(instance, chosen, given, stream)


def decode(
    file: File,
    model: Annotated[str, Argument(metavar="MODEL", help="The file that export wrote.")],
    solver_output: Annotated[str, Argument(metavar="SOLVER_OUTPUT", help="What the solver wrote; - for a pipe.")],
    as_json: AsJson = False,
    output: Output = None,
    objective: Objective = None,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
) -> int:
    """Turn an outside solver's output into a verified coloring."""
    check_files(read=[file, model, solver_output], written=[output])
    instance = with_objective(objective, load(file, colors, distance, equitable))
    return printing.result(instance, dm.decode(instance, model, solver_output), as_json, output)


def reduce(
    reduction: Annotated[str, Argument(metavar="REDUCTION", help=", ".join(_REDUCTIONS) + ".")],
    file: File,
    output: Output = None,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
) -> None:
    """Apply one of the paper's reductions, and print the new instance.

    For mss-to-lcd, FILE is {"items": [[1, 0], [2, 1]], "target": [3, 1]}.
    """
    from dpedmodel import reductions
    from dpedmodel.formats.documents import naming
    from dpedmodel.formats.text import display_name, parse_json, read_text
    from dpedmodel.model import checks

    if reduction not in _REDUCTIONS:
        raise dm.InputError(f"unknown reduction {checks.show(reduction)}{checks.suggest(reduction, _REDUCTIONS)}")
    check_files(read=[file], written=[output])
    if reduction == "mss-to-lcd":
        obj = parse_json(read_text(file), display_name(file))
        with naming(display_name(file)):
            checks.keys(checks.mapping(obj, "subset sum"), ("items", "target"), ("items", "target"), "subset sum")
            reduced = reductions.mss_to_lcd(**obj).instance
    else:
        source = load(file, colors, distance, equitable)
        reduced = getattr(reductions, reduction.replace("-", "_"))(source).instance
    printing.emit(reduced.to_dict(), output)
