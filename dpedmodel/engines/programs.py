"""An outside program as an engine: `exec:COMMAND`. No shell is involved."""

from __future__ import annotations

import contextlib
import json
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from dpedmodel.encodings.rules import STATED
from dpedmodel.engines import functions
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.exchange import decoding, exports, header, solver_output
from dpedmodel.exchange.logs import Log, version_of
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
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.options import Option, join_options, read_options, split_options

MAX_OUTPUT = 1 << 30
_PLACEHOLDER = re.compile(r"(?<![$\w])\{([a-z]\w*)(?::([\w=,]+))?\}")
_LOG_TAIL = 4000  # bytes at the end of what a program printed, in which its complaint is looked for
_SOLVERS_EXIT_CODES = (0, 10, 20, 30)  # no verdict, satisfiable, unsatisfiable, optimal
_OUR_EXIT_CODES = (0, 1, 3)  # feasible, infeasible, unknown
_STOPPED_ON_PURPOSE = re.compile(r"time[ -]?(?:out|limit)|interrupt|signal|user abort|stopped on", re.IGNORECASE)
_INPUTS = ("instance", *exports.FORMATS)


@dataclass(frozen=True)
class Program:
    """The `solve` of an `exec:` engine. Its input is of a `kind`, which is "instance" or a format, with `options`."""

    words: list[str]
    kind: str
    options: dict[str, str]

    @property
    def name(self) -> str:
        return Path(self.words[0]).name

    @property
    def file_name(self) -> str:
        return "instance.json" if self.kind == "instance" else f"model{exports.FORMATS[self.kind].suffixes[0]}"

    @property
    def is_floating(self) -> bool:
        """Whether its format is one for solvers that work in floating point."""
        return self.kind in ("lp", "mps")

    def command(self, folder: Path, seed: int = 0) -> list[str]:
        """With its files in a folder."""
        values = {self.kind: str(folder / self.file_name), "out": str(folder / "out.txt"), "seed": str(seed)}
        return [_PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), word) for word in self.words]

    def spec_with(self, options: Mapping[str, str]) -> str:
        """The engine that is this one with further options of its format."""
        listed = join_options({**self.options, **options})
        own = f"{{{self.kind}{':' * bool(listed)}{listed}}}"
        words = (
            _PLACEHOLDER.sub(lambda match: own if match[1] == self.kind else match[0], word) for word in self.words
        )
        return "exec:" + " ".join(word if _PLACEHOLDER.fullmatch(word) else shlex.quote(word) for word in words)

    def __call__(self, instance: Instance, request: Request) -> Answer:
        with tempfile.TemporaryDirectory(prefix="dpedmodel-") as scratch:
            return self.run_in(Path(scratch), instance, request)

    def measured(self, on_version: Callable[[str], None], instance: Instance, request: Request) -> Answer:
        """The same, started so that its peak memory is its own. `on_version` gets its version, or nothing."""
        with tempfile.TemporaryDirectory(prefix="dpedmodel-") as scratch:
            answer = self.run_in(Path(scratch), instance, request, measuring=True)
            on_version(version_of(self.words[0], Path(scratch)))
            return answer

    def run_in(self, folder: Path, instance: Instance, request: Request, measuring: bool = False) -> Answer:
        """It leaves there its input, `stdout`, `stderr` and any `out.txt`."""
        clock, source = request.clock, folder / self.file_name
        if clock.limited and instance.size * (len(instance.colors) + 1) > 2000:
            stats = worker.call(clock, _write, instance, self.kind, self.options, source)
        else:
            stats = _write(instance, self.kind, self.options, source)
        made = None if self.kind == "instance" else header.read(read_start(source), source.name)
        stats |= {"build_seconds": clock.elapsed, "model_bytes": source.stat().st_size}
        clock.note(f"running {self.name}")
        log = Log(folder / "stdout")
        code = _run(self.command(folder, request.seed), folder, clock, log, instance.optimizing, measuring)
        answer = self._answer(folder, code, instance, made, clock)
        if made is not None and made.sign and instance.optimizing and not made.options.get("hard"):
            answer = log.with_claims(answer, instance, made)
        return replace(answer, stats={**answer.stats, **stats, **processes.usage(folder / "status")})

    def _answer(
        self, folder: Path, code: int | None, instance: Instance, made: header.Header | None, clock: Clock
    ) -> Answer:
        name, kind = self.name, self.kind
        output = folder / "out.txt" if (folder / "out.txt").is_file() else folder / "stdout"
        data, errors = output.read_bytes(), (folder / "stderr").read_bytes()[-_LOG_TAIL:]
        log = (errors + b"\n" + (folder / "stdout").read_bytes()[-_LOG_TAIL:]).decode(errors="replace")
        if code is None:
            return _best_so_far(instance, data, made, name, clock)
        complaint = solver_output.failure(log) if code else None
        ending = processes.describe_exit(code, errors if complaint is None else complaint.encode())
        if "interrupted by timeout" in ending:  # cvc5 says so on standard error, and then aborts
            return unknown(f"{name} stopped at its own time limit")
        if code < 0:
            raise EngineError(f"{name} {ending}")
        if kind == "instance" and code == 2 and not data.strip():
            raise UnsupportedError(f"{name} does not take this instance: it {ending}")
        try:
            answer = _read(instance, data, made, name)
        except solver_output.OutOfRangeError as error:
            raise InvalidColoringError(f"{name} returned an invalid coloring: {error}") from error
        except InputError as error:
            if complaint is not None:
                raise EngineError(f"{name} {ending}") from error
            if (name, code) == ("timeout", 124):
                return unknown("timeout stopped the outside program")
            advice = "" if kind == "instance" or "{out}" in "".join(self.words) else "; {out} stands for a result file"
            raise EngineError(f"{name} {ending}; cannot read its output: {error}{advice}") from error
        odd_exit = code not in (_OUR_EXIT_CODES if kind == "instance" else _SOLVERS_EXIT_CODES)
        gave_up_unasked = answer.status == "unknown" and not _STOPPED_ON_PURPOSE.search(log)
        if odd_exit and answer.coloring is None and (complaint is not None or gave_up_unasked):
            raise EngineError(f"{name} {ending}")
        return answer


def program_of(engine: Engine) -> Program | None:
    """None for an engine that is no outside program."""
    return engine.solve if isinstance(engine.solve, Program) else None


def wrap(command: str) -> Engine:
    """`{instance}`, or a format such as `{cnf}` or `{cnf:card=seqcounter}`, becomes the input file.

    `{out}` becomes a file that is read in place of standard output, and `{seed}` the seed.
    `{instance:windows=on}` says that the program understands window rules.
    """
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"exec: cannot split {show(command)} into words: {error}") from error
    found = {match.groups("") for word in words for match in _PLACEHOLDER.finditer(word)}
    inputs = [(kind, options) for kind, options in found if kind in _INPUTS]
    if len(inputs) != 1:
        strangers = [kind for kind, _ in found if kind not in (*_INPUTS, "out", "seed")]
        hint = f" (it has {{{strangers[0]}}})" if strangers else ""
        raise InputError(f"exec: the command needs exactly one of {', '.join(f'{{{x}}}' for x in _INPUTS)}{hint}")
    if shell := next((word for word in words if word in ("<", ">", "|", "2>&1", "&&")), None):
        raise InputError(f"exec: no shell runs the command, so {shell} does nothing; standard output is read as it is")
    if shutil.which(words[0]) is None:
        why = ": the file is not executable, or needs ./ before it" if Path(words[0]).is_file() else ""
        raise InputError(f"exec: there is no program {show(words[0])} that can be run{why}")
    kind, given = inputs[0][0], split_options(inputs[0][1], "exec")
    switches = dict.fromkeys(
        [*KINDS, "at_least", *sorted(features.OPTIMIZING)], Option(False, "whether the program understands these rules")
    )
    values = read_options(switches if kind == "instance" else exports.FORMATS[kind].options, given, f"exec: {{{kind}}}")
    understood = {key for key, on in values.items() if on} if kind == "instance" else STATED
    solve = Program(words, kind, given)
    return Engine(
        f"exec:{command}", "an outside program", solve, exact=False, watches_clock=True, straightened=False,
        features=understood, seed_note="" if ("seed", "") in found else "has no {seed} in its command",
    )  # fmt: skip


def _write(instance: Instance, kind: str, options: dict[str, str], path: Path) -> dict[str, float]:
    if kind == "instance":
        save(instance, path)
        return {}
    with writing(path) as file:
        return exports.write(instance, kind, options, file)


def _read(instance: Instance, data: bytes, made: header.Header | None, name: str) -> Answer:
    return (
        functions.read_answer(_printed_json(data), name) if made is None else decoding.interpret(instance, data, made)
    )


def _best_so_far(instance: Instance, data: bytes, made: header.Header | None, name: str, clock: Clock) -> Answer:
    """Of a program that had to be stopped, only a coloring counts."""
    with contextlib.suppress(InputError):
        if (answer := _read(instance, data, made, name)).coloring is not None:
            return replace(answer, claimed=False)
    raise clock.expired()


def _run(command: list[str], folder: Path, clock: Clock, log: Log, optimizing: bool, measuring: bool) -> int | None:
    """The exit code; or None for an optimizer that ran out of time. Whatever the program started is killed with it.

    Shortly before the limit an optimizer gets Ctrl-C, and then SIGTERM, at which most print their best solution.
    """
    early, signals = clock.early(), [signal.SIGINT, signal.SIGTERM] * optimizing
    stopped = False
    with (folder / "stdout").open("wb") as stdout, (folder / "stderr").open("wb") as stderr:
        try:
            with processes.supervised(command, folder / "status", measuring, stdout=stdout, stderr=stderr) as process:
                while process.poll() is None:
                    if signals and not early.remaining:
                        processes.signal_children(process, signals.pop(0))
                        early, stopped = clock.within(clock.remaining / 2), True
                    if stopped and not clock.remaining:
                        return None
                    if optimizing:
                        log.read_on()
                    else:
                        clock.check()
                    if sum((folder / name).stat().st_size for name in ("stdout", "stderr")) > MAX_OUTPUT:
                        raise EngineError(f"{command[0]} printed more than {MAX_OUTPUT:,} bytes")
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        process.wait(min(0.02, clock.remaining))
            return None if stopped else processes.exit_code(process, folder / "status")
        except OSError as error:
            raise InputError(f"exec: cannot run {show(command[0])}: {error.strerror}") from error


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
