"""Arguments that several commands share."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from collections.abc import Sequence

    from dpedmodel.formats.text import PathLike
    from dpedmodel.model.instance import Instance

File = Annotated[
    str,
    typer.Argument(
        metavar="FILE", help="Instance JSON, a DIMACS graph, car sequencing or a ROADEF folder; - for a pipe."
    ),
]
Colors = Annotated[int | None, typer.Option(metavar="K", help="For a DIMACS graph: the number of colors.")]
Distance = Annotated[int | None, typer.Option(metavar="D", help="For a DIMACS graph: the distance (default 1).")]
Equitable = Annotated[bool, typer.Option("--equitable", help="For a DIMACS graph: use the colors equally often.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Seconds for the whole command.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Show which steps ran, and for how long.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[str | None, typer.Option("--output", "-o", metavar="OUT", help="Write JSON to this file.")]
Objective = Annotated[
    str | None, typer.Option(metavar="violations", help="Make the rules soft, and count their violations.")
]
Certificate = Annotated[
    str | None, typer.Option(metavar="OUT", help="If infeasible or optimal, write evidence here for `check`.")
]
Engines = Annotated[list[str] | None, typer.Option("--engine", metavar="E", help="An engine; give it once for each.")]
Jobs = Annotated[int, typer.Option(metavar="N", help="Local processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")]


def load(file: str, colors: int | None = None, distance: int | None = None, equitable: bool = False) -> "Instance":
    from dpedmodel.formats import documents

    return documents.load(file, colors=colors, distance=distance, equitable=equitable)


def with_objective(objective: str | None, instance: "Instance") -> "Instance":
    from dpedmodel.model.errors import InputError

    if objective not in (None, "violations"):
        raise InputError(f"--objective: only violations can be a model's objective, got {objective!r}")
    return instance if objective is None else instance.softened()


def check_files(*, read: "Sequence[PathLike | None]", written: "Sequence[PathLike | None]") -> None:
    """Before any work: each output can be written, and is neither an input nor another output."""
    from dpedmodel.formats.documents import files_of
    from dpedmodel.formats.output import check_outputs

    check_outputs(written, (file for path in read if path is not None for file in files_of(path)))


def check_certificate_name(certificate: str | None) -> None:
    from dpedmodel.model.errors import InputError

    if certificate == "-":
        raise InputError("--certificate needs a file name, since standard output has the result")
