"""The export formats. A new one is a writer and a line in `FORMATS`."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

from dpedmodel.encodings import cnf, cpsat, zero_one
from dpedmodel.encodings.rules import STATED
from dpedmodel.exchange import header, mps, writers
from dpedmodel.formats.output import plain_suffix, writing
from dpedmodel.formats.text import PathLike
from dpedmodel.model import features
from dpedmodel.model.checks import show, suggest
from dpedmodel.model.errors import InputError, UnsupportedError
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_WEIGHT, require_at_most
from dpedmodel.runtime import proto_text, worker
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.options import Option, read_options


@dataclass(frozen=True)
class Job:
    """What to write: `identity` has the header's first lines."""

    instance: Instance
    options: dict[str, Any]
    identity: list[str]


@dataclass(frozen=True)
class Format:
    """The first of `suffixes` is the usual one."""

    suffixes: tuple[str, ...]
    options: Mapping[str, Option]
    write: Callable[[Job, IO[bytes]], None]


def _put(lines: Iterable[str], file: IO[bytes]) -> None:
    rest = iter(lines)
    while chunk := "".join(islice(rest, 5000)):
        file.write(chunk.encode("ascii"))


def _linear(
    lines: Callable[[zero_one.Program, Iterable[str]], Iterator[str]], job: Job, file: IO[bytes], any_size: bool = False
) -> None:
    program = zero_one.written_out(job.instance, job.options["symmetry"], job.options["max_size"]).without_offset()
    if not any_size:
        _require_machine_costs(program)
    _put(lines(program, chain(job.identity, header.legend(program.choices))), file)


def _require_machine_costs(program: zero_one.Program) -> None:
    what = "the sum of the costs, in a format other than OPB and SMT-LIB"
    require_at_most(sum(map(abs, program.objective.values())), MAX_WEIGHT, what)


def _cp_model(job: Job) -> cpsat.CpModel:
    """With the objective among its lines."""
    model = cpsat.build(job.instance, job.options, offset=False)
    _require_machine_costs(model.program)
    objective = [cpsat.objective_line(model.program.objective)] * job.instance.optimizing
    return replace(model, lines=lambda: chain(model.lines(), objective))


def _dimacs(job: Job, file: IO[bytes]) -> None:
    """The `p` line needs the counts, so the clauses wait in a scratch file."""
    if job.instance.optimizing:
        raise UnsupportedError("CNF has no objective and no soft rules; export to OPB, LP or another format")
    formula = cnf.Cnf(job.instance, job.options)
    with tempfile.SpooledTemporaryFile(1 << 24) as body:
        for flat in formula.stream():
            body.write((b"%d " * len(flat) % tuple(flat.tolist())).replace(b" 0 ", b" 0\n"))
        _put((f"c {line}\n" for line in chain(job.identity, header.legend(formula.program.choices))), file)
        file.write(b"p cnf %d %d\n" % (formula.variables, formula.clauses))
        body.seek(0)
        shutil.copyfileobj(body, file)


def _proto_text(job: Job, file: IO[bytes]) -> None:
    model = _cp_model(job)
    _put((f"# {line}\n" for line in chain(job.identity, header.legend(model.choices, first=0))), file)
    _put(model.lines(), file)


def _proto_binary(job: Job, file: IO[bytes]) -> None:
    """In a worker, since OR-Tools clashes with `highspy`, which the caller may have loaded."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.pb")
        worker.call(Clock(), _serialize, job, path)
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)


def _serialize(job: Job, path: Path) -> None:
    """Serialized messages merge when they are concatenated. The header is the model's name."""
    from ortools.sat.python import cp_model_helper

    model, part = _cp_model(job), path.with_name("part.pb")
    with path.open("wb") as file:
        for chunk in chain([proto_text.name("; ".join(job.identity) + ";")], model.chunks()):
            if not cp_model_helper.CpSatHelper.write_model_to_file(proto_text.model([chunk]), str(part)):
                raise InputError(f"{part.parent}: no room for a scratch file")
            file.write(part.read_bytes())


def _opb(job: Job, file: IO[bytes]) -> None:
    _linear(partial(writers.opb, strict=job.options["header"] == "competition"), job, file, any_size=True)


_OPB_HEADER = Option("compatible", "the first line: for old solvers too, or exact", ("compatible", "competition"))
FORMATS = {
    "cnf": Format((".cnf", ".dimacs"), cnf.OPTIONS, _dimacs),
    "opb": Format((".opb",), {**zero_one.OPTIONS, "header": _OPB_HEADER}, _opb),
    "lp": Format((".lp",), zero_one.OPTIONS, partial(_linear, writers.lp)),
    "mps": Format((".mps",), zero_one.OPTIONS, partial(_linear, mps.lines)),
    "cpsat": Format((".pbtxt", ".textproto", ".txt", ".cpsat"), cpsat.OPTIONS, _proto_text),
    "pb": Format((".pb", ".bin"), cpsat.OPTIONS, _proto_binary),
    "mzn": Format((".mzn",), zero_one.OPTIONS, partial(_linear, writers.minizinc)),
    "smt2": Format((".smt2", ".smt"), zero_one.OPTIONS, partial(_linear, writers.smtlib, any_size=True)),
}


def choose(path: PathLike, format: str | None) -> str:
    """The format that is given, or else the one that the extension means. `cpsat` to `.pb` is binary."""
    by_suffix = next((name for name, known in FORMATS.items() if plain_suffix(path) in known.suffixes), None)
    if format is None and by_suffix is None:
        cause = "no -o names the format" if path == "-" else f"{path}: the extension names no format"
        raise InputError(f"{cause}; give --format {'|'.join(FORMATS)}")
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {show(format)}{suggest(format, FORMATS)}")
    return "pb" if (format, by_suffix) == ("cpsat", "pb") else format or str(by_suffix)


def write(
    instance: Instance, format: str, given: Mapping[str, object], file: IO[bytes], known_as: Instance | None = None
) -> None:
    """Write a model to an open file. Its header has the fingerprint of `known_as`, if that is given."""
    options = read_options(FORMATS[format].options, given, format)
    features.require("export", instance, STATED)
    identity = header.identity(known_as or instance, format, options)
    if known_as is None and instance.optimizing:
        identity.append(
            f"the objective is minimized; at its optimum it is {'minus ' * (instance.sign < 0)}the best value"
        )
    FORMATS[format].write(Job(instance, options, identity), file)


def export(instance: Instance, path: PathLike, format: str | None = None, **options: object) -> None:
    """Write the model that an oracle would solve.

    Parameters
    ----------
    instance
        The instance.
    path
        The file. A further `.gz` or `.xz` compresses it.
    format
        One of cnf, opb, lp, mps, cpsat, pb, mzn and smt2. By default it follows the extension.
    **options
        The encoding's options, such as `symmetry=False`.

    Raises
    ------
    InputError
        For an unknown format or option, or a file that cannot be written.
    UnsupportedError
        For a rule that states no rows, or a model past the limit.

    Examples
    --------
    >>> dm.export(dm.Instance({"path": 3}, ["a", "b"], 1), "model.cnf", symmetry=False)
    >>> "p cnf" in Path("model.cnf").read_text()
    True
    """
    format = choose(path, format)
    with writing(path) as file:
        write(instance, format, options, file)
