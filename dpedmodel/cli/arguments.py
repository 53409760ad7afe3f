"""Arguments that several commands share."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from dpedmodel.model.instance import Instance

File = Annotated[
    str, typer.Argument(metavar="FILE", help="Instance JSON, a DIMACS graph or car sequencing; - for a pipe.")
]
Colors = Annotated[int | None, typer.Option(metavar="K", help="For a DIMACS graph: the number of colors.")]
Distance = Annotated[int | None, typer.Option(metavar="D", help="For a DIMACS graph: the distance (default 1).")]
Equitable = Annotated[bool, typer.Option("--equitable", help="For a DIMACS graph: use the colors equally often.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Seconds for the whole command.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[str | None, typer.Option("--output", "-o", metavar="OUT", help="Write JSON to this file.")]
Engines = Annotated[list[str] | None, typer.Option("--engine", metavar="E", help="An engine; give it once for each.")]
Jobs = Annotated[int, typer.Option(metavar="N", help="Local processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")]


def load(file: str, colors: int | None = None, distance: int | None = None, equitable: bool = False) -> "Instance":
    from dpedmodel.formats import documents

    return documents.load(file, colors=colors, distance=distance, equitable=equitable)
