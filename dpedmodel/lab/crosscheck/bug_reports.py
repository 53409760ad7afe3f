"""A fault of an outside solver as a folder for its authors. Nothing in it needs dpedmodel."""

from __future__ import annotations

import contextlib
import os
import re
import textwrap
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dpedmodel.engines.commands import PROOF
from dpedmodel.engines.programs import Program
from dpedmodel.engines.transcripts import STDERR, STDOUT, result_files
from dpedmodel.exchange import header, logs, whole_solutions
from dpedmodel.formats.output import make_folder, write_text, writing
from dpedmodel.formats.text import read_start
from dpedmodel.lab.crosscheck.judging import EngineOutcome, Fault
from dpedmodel.model import values
from dpedmodel.model.checks import figure
from dpedmodel.model.errors import DpedError, InputWarning
from dpedmodel.runtime import shell, worker
from dpedmodel.runtime.clock import Clock

_SECONDS = 10.0
_LINES_QUOTED = 8
_TITLES = {
    "wrong verdict": "A false claim of infeasibility",
    "invalid proof": "A proof that fails",
    "invalid coloring": "An infeasible solution",
}
_VERDICT = re.compile(
    r"status|optim(al|um)|infeasible|objective(_| )value|^objective|error|\b(un)?sat\b|^s |^o ", re.IGNORECASE
)


def write(fault: Fault, how_often: str, program: Program, path: Path) -> Path | None:
    """The model, and what the solver wrote in the run that failed. None if no such run is on record."""
    if fault.outcome is None or (transcript := fault.outcome.transcript) is None:
        return None
    folder, model = make_folder(path), program.command.file_name
    if fault.kind == "wrong count":
        program = Program(replace(program.command, options={**program.command.options, "symmetry": "off"}))
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        program.write_input(fault.instance, folder)
    names = {name: f"{name}.txt" if name in (STDOUT, STDERR) else name for name in transcript.files}
    for stale in (*result_files(folder), *(folder / name for name in ("stdout.txt", "stderr.txt", PROOF))):
        stale.unlink(missing_ok=True)
    for name, data in transcript.files.items():
        with writing(folder / names[name]) as file:
            file.write(data)
    said = [names[name] for name in transcript.printed]
    version = logs.version_of(program.command.words[0], transcript.printed.values())
    paragraphs = [
        f"{_TITLES.get(fault.kind, fault.kind.capitalize())} for {model}",
        f"To reproduce, in this folder:\n    {shell.join(_beside(word, folder) for word in transcript.command)}",
        f"Version: {version or 'it prints none; please add it'}",
        f"What it said is in {' and '.join(said)}. In short:\n{_quoted(folder / said[0])}"
        if said
        else "It printed nothing.",
        *(textwrap.fill(text, 100) for text in _refutation(fault, program, fault.outcome, folder)),
        f"That is from the run that failed; {how_often}.",
        "The model was generated. Its comments say where it came from, and can be ignored.",
    ]
    write_text(folder / "README.txt", "\n\n".join(paragraphs) + "\n")
    return folder


def _beside(word: str, folder: Path) -> str:
    """A script that the command names is copied into the report."""
    with contextlib.suppress(OSError, ValueError):
        if Path(word).suffix in (".py", ".sh") and Path(word).is_file() and Path(word).parent != folder:
            (folder / Path(word).name).write_bytes(Path(word).read_bytes())
            (folder / Path(word).name).chmod(Path(word).stat().st_mode)
            return f".{os.sep}{Path(word).name}"
    return word


def _quoted(file: Path) -> str:
    lines = [line[:110] for line in file.read_text("latin-1").splitlines() if line.strip()]
    shown = [line for line in lines if _VERDICT.search(line)][-_LINES_QUOTED:] or lines[-_LINES_QUOTED:]
    return textwrap.indent("\n".join(shown), "    ")


def _refutation(fault: Fault, program: Program, outcome: EngineOutcome, folder: Path) -> Iterator[str]:
    """In the model's own terms."""
    instance, model = fault.instance, folder / program.command.file_name
    made = header.read(read_start(model), model.name)

    def objective(value: float) -> str:
        return figure((made.sign or 1) * (value - made.shift))

    coloring = outcome.coloring
    if fault.witness is not None:
        theirs = "" if coloring is None else objective(values.value(instance, coloring))
        claims = {"wrong verdict": "that the model has no solution", "wrong optimum": f"that {theirs} is optimal"}
        claim = claims.get(fault.kind, f"that no solution is better than {objective(outcome.bound or 0)}")
        clock = Clock(_SECONDS)
        try:
            text, value = worker.call(
                clock, whole_solutions.of, instance, program.kind, program.command.options, fault.witness, clock
            )
        except DpedError as error:
            yield f"It says {claim}, but {fault.message.partition('but ')[2]}. That could not be written out: {error}"
            return
        write_text(folder / "solution.txt", text)
        better = f", and its objective is {objective(value)}" if instance.optimizing else ""
        yield f"It says {claim}. But solution.txt gives every variable a value. That meets every constraint{better}."
    elif fault.kind == "invalid coloring" and coloring is not None:
        broken = whole_solutions.broken_rows(instance, program.kind, program.command.options, coloring)
        yield f"Its solution is not feasible. {broken or 'No values of the further variables complete its choices.'}"
    elif fault.kind == "wrong value" and coloring is not None:
        printed, true = objective(outcome.printed or 0), objective(values.value(instance, coloring))
        yield f"It prints the objective {printed}, but with the choices in its solution the best objective is {true}."
    elif fault.kind == "wrong count":
        yield f"Over the variables in the model's `c p show` line, {fault.message}."
    elif fault.kind == "invalid proof":
        yield f"It says that the model has no solution, but {fault.message.partition(', but ')[2]}."
    else:
        yield f"What is wrong: {fault.message.rpartition('invalid coloring: ')[2]}"
