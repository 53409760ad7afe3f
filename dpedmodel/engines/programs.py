"""An outside program as an engine: `exec:COMMAND`."""

from __future__ import annotations

import contextlib
import json
import re
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from dpedmodel.encodings.rules import STATED
from dpedmodel.engines import functions, outside_proofs, transcripts
from dpedmodel.engines.commands import Command
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.engines.transcripts import STDERR, STDOUT, Transcript
from dpedmodel.exchange import decoding, exports, header
from dpedmodel.exchange.logs import Log
from dpedmodel.exchange.outputs import reports
from dpedmodel.formats.documents import save
from dpedmodel.formats.output import writing
from dpedmodel.formats.text import decode_text, read_start
from dpedmodel.model import features
from dpedmodel.model.checks import show
from dpedmodel.model.errors import EngineError, InputError, InvalidColoringError, UnsupportedError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, unknown
from dpedmodel.model.rules import KINDS
from dpedmodel.runtime import processes, worker
from dpedmodel.runtime.clock import Clock, ExplainedTimeLimitError
from dpedmodel.runtime.options import Option, read_options
from dpedmodel.runtime.stopping import Stopper

MAX_OUTPUT = 1 << 30
_LOG_TAIL = 4000  # bytes at the end of what a program printed, in which its complaint is looked for
_SOLVERS_EXIT_CODES = (0, 10, 20, 30)  # no verdict, satisfiable, unsatisfiable, optimal
_OF_COMPETITIONS = ("opb", "wcnf", "xcsp3")  # formats whose solvers are stopped by SIGTERM there
_OUR_EXIT_CODES = (0, 1, 3)  # feasible, infeasible, unknown
_STOPPED_ON_PURPOSE = re.compile(r"(?i)time[ -]?(?:out|limit)|interrupt|signal|user abort|stopped on|accuracy")
_QUICK_TO_WRITE = 2000  # vertices x colors


class KilledInSilenceError(ExplainedTimeLimitError):
    """An optimizer had written no solution when its time was up. It may well have had one."""


@dataclass(frozen=True)
class Program:
    """The `solve` of an `exec:` engine. `on_end` gets the transcript of each run, however that ends.

    If it is `measuring`, the program is started so that its peak memory is its own.
    """

    command: Command
    on_end: Callable[[Transcript], None] | None = None
    measuring: bool = False

    @property
    def kind(self) -> str:
        return self.command.kind

    @property
    def is_floating(self) -> bool:
        """Whether its format is one for solvers that work in floating point."""
        return self.kind in ("lp", "mps")

    @property
    def checks_proofs(self) -> bool:
        return self.command.has("proof")

    def write_input(self, instance: Instance, folder: Path) -> dict[str, float]:
        """Return the model's size."""
        if self.kind == "instance":
            save(instance, folder / self.command.file_name)
            return {}
        with writing(folder / self.command.file_name) as file:
            return exports.write(instance, self.kind, self.command.options, file)

    def __call__(self, instance: Instance, request: Request) -> Answer:
        clock = request.clock
        with tempfile.TemporaryDirectory(prefix="dpedmodel-", ignore_cleanup_errors=True) as scratch:
            folder = Path(scratch)
            if clock.limited and instance.size * (len(instance.colors) + 1) > _QUICK_TO_WRITE:
                stats = worker.call(clock, Program(self.command).write_input, instance, folder)
            else:
                stats = self.write_input(instance, folder)
            stats |= {"build_seconds": clock.elapsed, "model_bytes": (folder / self.command.file_name).stat().st_size}
            words, is_silent = self.command.filled(folder, request.seed, clock.remaining), False
            try:
                answer = self._run_in(folder, words, instance, clock)
            except KilledInSilenceError:
                is_silent = True
                raise
            finally:
                if self.on_end is not None:
                    self.on_end(Transcript.of(words, folder, is_silent))
            return replace(answer, stats={**answer.stats, **stats, **processes.usage(folder / "status")})

    def _run_in(self, folder: Path, words: list[str], instance: Instance, clock: Clock) -> Answer:
        source, log = folder / self.command.file_name, Log(folder / STDOUT)
        made = None if self.kind == "instance" else header.read(read_start(source), source.name)
        clock.note(f"running {self.command.name}")
        code = self._run(words, folder, clock, log if instance.optimizing else None)
        if code is None:
            answer = self._best_so_far(folder, instance, made, clock)
        else:
            answer = self._answer(folder, code, instance, made)
        if made is not None and made.sign and instance.optimizing and not made.options.get("hard"):
            answer = log.with_claims(answer, instance, made)
        if made is not None and answer.status == "infeasible" and self.checks_proofs:
            answer = outside_proofs.checked(answer, self.command, folder, made, clock)
        return answer

    def _run(self, words: list[str], folder: Path, clock: Clock, log: Log | None) -> int | None:
        """The exit code; or None for an optimizer that ran out of time. Whatever the program started is killed with it.

        An optimizer has a `log` to follow. Shortly before the limit it is asked to stop, and to print its best.
        """
        status = folder / "status"
        with (folder / STDOUT).open("wb") as stdout, (folder / STDERR).open("wb") as stderr:
            try:
                with processes.supervised(words, status, self.measuring, stdout=stdout, stderr=stderr) as process:
                    stopper = Stopper(process, clock, is_for_competitions=self.kind in _OF_COMPETITIONS)
                    while process.poll() is None:
                        if log is None:
                            clock.check()
                        elif clock.remaining:
                            log.read_on()
                            stopper.ask_if_due()
                        else:
                            return None
                        if sum((folder / name).stat().st_size for name in (STDOUT, STDERR)) > MAX_OUTPUT:
                            raise EngineError(f"{words[0]} printed more than {MAX_OUTPUT:,} bytes")
                        with contextlib.suppress(subprocess.TimeoutExpired):
                            process.wait(min(0.02, clock.remaining))
                return None if stopper.has_asked else processes.exit_code(process, status)
            except OSError as error:
                raise InputError(f"exec: cannot run {show(words[0])}: {error.strerror}") from error

    def _read(self, folder: Path, instance: Instance, made: header.Header | None) -> Answer:
        results = [path for path in transcripts.result_files(folder) if path.stat().st_size]
        data = (results[0] if results else folder / STDOUT).read_bytes()
        if made is None:
            return functions.read_answer(_printed_json(data), self.command.name)
        return decoding.interpret(instance, data, made, log=transcripts.ends_of(folder / STDOUT) if results else b"")

    def _best_so_far(self, folder: Path, instance: Instance, made: header.Header | None, clock: Clock) -> Answer:
        """Of a program that had to be stopped, only a coloring counts."""
        with contextlib.suppress(InputError):
            if (answer := self._read(folder, instance, made)).coloring is not None:
                return replace(answer, claimed=False)
            if answer.status == "unknown" and self.command.has("time_limit"):
                raise clock.expired()
        why = f"{clock.expired()}, and {self.command.name} was stopped before it had written a solution"
        if not self.command.has("time_limit"):
            why += "; if it has an option for a time limit, give that {time_limit}"
        raise KilledInSilenceError(why)

    def _answer(self, folder: Path, code: int, instance: Instance, made: header.Header | None) -> Answer:
        name, kind = self.command.name, self.kind
        errors, printed = ((folder / file).read_bytes()[-_LOG_TAIL:] for file in (STDERR, STDOUT))
        log = (errors + b"\n" + printed).decode(errors="replace")
        complaint = reports.failure(log) if code else None
        ending = processes.describe_exit(code, errors if complaint is None else complaint.encode())
        if "interrupted by timeout" in ending:  # cvc5 says so on standard error, and then aborts
            return unknown(f"{name} stopped at its own time limit")
        if code < 0:
            raise EngineError(f"{name} {ending}")
        if kind == "instance" and code == 2 and not printed.strip() and not transcripts.result_files(folder):
            raise UnsupportedError(f"{name} does not take this instance: it {ending}")
        try:
            answer = self._read(folder, instance, made)
        except reports.OutOfRangeError as error:
            raise InvalidColoringError(f"{name} returned an invalid coloring: {error}") from error
        except reports.DeclinedError as error:
            raise UnsupportedError(f"{name} does not take this instance: {error}") from error
        except InputError as error:
            if complaint is not None:
                raise EngineError(f"{name} {ending}") from error
            if (name, code) == ("timeout", 124):
                return unknown("timeout stopped the outside program")
            advice = "" if kind == "instance" or self.command.has("out") else "; {out} stands for a result file"
            raise EngineError(f"{name} {ending}; cannot read its output: {error}{advice}") from error
        odd_exit = code not in (_OUR_EXIT_CODES if kind == "instance" else _SOLVERS_EXIT_CODES)
        gave_up_unasked = answer.status == "unknown" and not _STOPPED_ON_PURPOSE.search(log)
        if odd_exit and answer.coloring is None and (complaint is not None or gave_up_unasked):
            raise EngineError(f"{name} {ending}")
        return answer


def program_of(engine: Engine) -> Program | None:
    """None for an engine that is no outside program."""
    return engine.solve if isinstance(engine.solve, Program) else None


def observed(engine: Engine, on_end: Callable[[Transcript], None], measuring: bool = False) -> Engine:
    """An outside program then tells `on_end` of each run. Any other engine stays as it is."""
    program = program_of(engine)
    return engine if program is None else replace(engine, solve=Program(program.command, on_end, measuring))


def wrap(text: str) -> Engine:
    """`{instance:windows=on}` says that the program understands window rules. A format has options of its own."""
    command = Command.read(text)
    if command.kind == "instance":
        switch = Option(False, "whether the program understands these rules")
        switches = dict.fromkeys([*KINDS, "at_least", *sorted(features.OPTIMIZING)], switch)
        values = read_options(switches, command.options, "exec: {instance}")
    else:
        values = read_options(exports.FORMATS[command.kind].options, command.options, f"exec: {{{command.kind}}}")
    return Engine(
        name=f"exec:{text}",
        summary="an outside program",
        solve=Program(command),
        exact=False,
        watches_clock=True,
        straightened=False,
        features={key for key, is_on in values.items() if is_on} if command.kind == "instance" else STATED,
        seed_note="" if command.has("seed") else "has no {seed} in its command",
    )


def _printed_json(data: bytes) -> object:
    """The last JSON value that starts a line; a log may come before it or after it."""
    text = decode_text(data, "the output")
    values, end = [], 0
    for start in re.finditer(r"^[ \t]*(?=[{\[])", text, re.MULTILINE):
        if start.end() >= end:
            with contextlib.suppress(ValueError, RecursionError):
                value, end = json.JSONDecoder().raw_decode(text, start.end())
                values.append(value)
    if not values:
        raise InputError(f"expected result JSON, got {show(text.strip())}")
    return next((value for value in reversed(values) if isinstance(value, dict)), values[-1])
