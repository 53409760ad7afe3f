"""The commands. Each imports what it needs when it runs, so that the others start quickly."""

from typing import Annotated

import typer

from dpedmodel.cli import analysis, lab, models, page, solving, tables

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _version(asked: bool) -> None:
    if asked:
        from dpedmodel.runtime.machine import versions

        print("\n".join(f"{name} {version}" for name, version in versions().items()))
        raise typer.Exit


@app.callback()
def dpedmodel(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show our version and the solvers'.")
    ] = False,
) -> None:
    """Color a path or a graph so that equal colors are more than d apart, precolored vertices stay, and
    each color is used as often as demanded.

    Exit codes: 0 feasible or done, 1 infeasible or a fault found, 2 bad input, 3 unknown, 4 internal error.
    """


for command in (
    solving.solve, solving.verify, solving.check, solving.engines, tables.schedule, tables.audit, page.serve,
    analysis.optimize, analysis.explain, analysis.closest, analysis.count, analysis.sample, analysis.plot,
    models.export, models.decode, models.reduce, lab.generate, lab.crosscheck, lab.compare,
    solving.schema, solving.warmup,
):  # fmt: skip
    app.command(context_settings={"ignore_unknown_options": command is lab.generate})(command)
