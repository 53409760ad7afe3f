"""The export formats. A new one is a writer and a line in `FORMATS`."""

from __future__ import annotations

import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

from dpedmodel.encodings import cnf, cpsat, global_model, zero_one
from dpedmodel.encodings.coarse_to_fine import least_conceivable
from dpedmodel.encodings.digits import heft
from dpedmodel.encodings.global_model import GlobalModel
from dpedmodel.encodings.rules import STATED
from dpedmodel.exchange import global_writers, header, mps, writers
from dpedmodel.formats.output import plain_suffix, writing
from dpedmodel.formats.text import PathLike
from dpedmodel.model import features
from dpedmodel.model.arrays import Longs
from dpedmodel.model.checks import show, suggest
from dpedmodel.model.errors import InputError, InputWarning, UnsupportedError
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.runtime import proto_text, worker
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.options import Option, read_options

Writer: TypeAlias = Callable[[zero_one.Program, Iterable[str]], Iterator[str]]


@dataclass(frozen=True)
class Job:
    """What to write: `identity` has the header's first lines. The writer notes the model's `size`."""

    instance: Instance
    options: dict[str, Any]
    identity: list[str]
    size: dict[str, float] = field(default_factory=dict)

    def head(self, sign: int = 1, shift: int = 0) -> list[str]:
        """With an objective, one more line says how a value follows from what a solver prints."""
        return self.identity + [header.conversion(sign, shift)] * self.instance.optimizing


class Readers(NamedTuple):
    """The largest number that a format's usual readers hold, and what to call that."""

    most: int
    words: str


_32_BITS = Readers(2**31 - 1, "32 bits, which is all that Gecode, ACE and clasp hold")
_DOUBLE = Readers(2**53, "what a double holds exactly")
_MOST_64_BIT_COSTS = 2**62


@dataclass(frozen=True)
class Format:
    """The first of `suffixes` is the usual one."""

    suffixes: tuple[str, ...]
    options: Mapping[str, Option]
    write: Callable[[Job, IO[bytes]], None]
    has_an_objective: bool = True


def _put(lines: Iterable[str], file: IO[bytes]) -> None:
    rest = iter(lines)
    while chunk := "".join(islice(rest, 5000)):
        file.write(chunk.encode("ascii"))


def _warn_of_large_numbers(program: zero_one.Program, readers: Readers | None) -> None:
    largest = max(program.heft, heft(program.objective))
    if readers is not None and largest > readers.most:
        message = f"a sum in this model can reach {largest:,}, which is past {readers.words}; a solver may misread it"
        warnings.warn(message, InputWarning, stacklevel=2)


def _linear(lines: Writer, readers: Readers | None, can_maximize: bool, job: Job, file: IO[bytes]) -> None:
    program = zero_one.written_out(job.instance, job.options["symmetry"], job.options["max_size"]).without_offset()
    _warn_of_large_numbers(program, readers)
    job.size.update(variables=program.variables, constraints=sum(len(rows) for _, rows in program.inequalities))
    head = job.head(1 if can_maximize else job.instance.sign)
    _put(lines(program, chain(head, header.legend(program.choices))), file)


def _global(lines: Callable[[GlobalModel, Iterable[str]], Iterator[str]], job: Job, file: IO[bytes]) -> None:
    model = global_model.build(job.instance, job.options["max_size"])
    _warn_of_large_numbers(model.rest, _32_BITS)
    variables, rows = len(model.domains) + sum(1 for _ in model.helpers()), sum(map(len, model.rest.families))
    job.size.update(variables=variables, constraints=len(model.constraints) + rows)
    _put(lines(model, chain(job.head(), header.colors(job.instance))), file)


def _minizinc(job: Job, file: IO[bytes]) -> None:
    if job.options["model"] == "global":
        _global(global_writers.minizinc, job, file)
    else:
        _linear(writers.minizinc, _32_BITS, True, job, file)


def _cp_model(job: Job) -> cpsat.CpModel:
    """With the objective among its lines."""
    model = cpsat.build(job.instance, job.options, offset=False)
    require_at_most(heft(model.program.objective), _MOST_64_BIT_COSTS, "the sum of the costs, for CP-SAT")
    job.size.update(model.program.stats if job.options["model"] == "boolean" else {})
    objective = [cpsat.objective_line(model.program.objective, job.instance.sign < 0)] * job.instance.optimizing
    return replace(model, lines=lambda: chain(model.lines(), objective))


def _clause_lines(flat: Longs) -> bytes:
    return (b"%d " * len(flat) % tuple(flat.tolist())).replace(b" 0 ", b" 0\n")


def _dimacs(job: Job, file: IO[bytes]) -> None:
    """The `p` line needs the counts, so the clauses wait in a scratch file."""
    formula = cnf.Cnf(job.instance, job.options)
    with tempfile.SpooledTemporaryFile(1 << 24) as body:
        for clauses in formula.stream():  # `writelines` would keep them all in memory until its end
            body.write(_clause_lines(clauses))
        _put((f"c {line}\n" for line in chain(job.identity, header.legend(formula.program.choices))), file)
        job.size.update(variables=formula.variables, constraints=formula.clauses)
        file.write(b"p cnf %d %d\n" % (formula.variables, formula.clauses))
        if any(rows.name == "order" for rows in formula.program.families):
            file.write(b"c its models are fewer than the colorings; to count those, export with symmetry=off\n")
        else:  # the model counting competition's lines for a count of the choices alone
            shown = (f" {x}" for x in range(1, len(formula.program.choices) + 1))
            _put(chain(["c t pmc\nc p show"], shown, [" 0\n"]), file)
        body.seek(0)
        shutil.copyfileobj(body, file)


def _weighted_dimacs(job: Job, file: IO[bytes]) -> None:
    """Weights are positive, so what every solution costs at least is a further clause, or else left to the header."""
    formula, sign = cnf.Cnf(job.instance, job.options), job.instance.sign
    costs = formula.program.objective
    least = formula.program.offset + least_conceivable(costs)
    require_at_most(heft(costs) + max(0, least), _MOST_64_BIT_COSTS, "the sum of the costs, for WCNF")
    head = job.head(sign, sign * min(0, least))
    _put((f"c {line}\n" for line in chain(head, header.legend(formula.program.choices))), file)
    is_classic, top = job.options["header"] == "classic", heft(costs) + max(0, least) + 1
    hard = b"%d" % top if is_classic else b"h"
    with tempfile.SpooledTemporaryFile(1 << 24) as body:
        for flat in formula.stream():
            body.write(b"".join(b"%s %s\n" % (hard, line) for line in _clause_lines(flat).splitlines()))
        _put((f"{abs(cost)} {-x if cost > 0 else x} 0\n" for x, cost in costs.items()), body)
        variables, clauses = formula.variables, formula.clauses + len(costs)
        job.size.update(variables=variables, constraints=clauses)
        if least > 0:
            variables, clauses = variables + 1, clauses + 2
            body.write(b"%s %d 0\n%d -%d 0\n" % (hard, variables, least, variables))
        if is_classic:
            file.write(b"p wcnf %d %d %d\n" % (variables, clauses, top))
        body.seek(0)
        shutil.copyfileobj(body, file)


def _smtlib(job: Job, file: IO[bytes]) -> None:
    if job.instance.optimizing:
        message = (
            "SMT-LIB has no standard for an objective; this model uses Z3's commands, which cvc5 and others refuse. "
            "The option hard=on writes the hard rules alone"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    _linear(writers.smtlib, None, True, job, file)


def _proto_text(job: Job, file: IO[bytes]) -> None:
    model = _cp_model(job)
    _put((f"# {line}\n" for line in chain(job.head(), header.legend(model.choices, first=0))), file)
    _put(model.lines(), file)


def _proto_binary(job: Job, file: IO[bytes]) -> None:
    """In a worker, since OR-Tools clashes with `highspy`, which the caller may have loaded."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.pb")
        job.size.update(worker.call(Clock(), _serialize, job, path))
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)


def _serialize(job: Job, path: Path) -> dict[str, float]:
    """Serialized messages merge when they are concatenated. The header is the model's name."""
    from ortools.sat.python import cp_model_helper

    model, part = _cp_model(job), path.with_name("part.pb")
    with path.open("wb") as file:
        for chunk in chain([proto_text.name("; ".join(job.head()) + ";")], model.chunks()):
            if not cp_model_helper.CpSatHelper.write_model_to_file(proto_text.model([chunk]), str(part)):
                raise InputError(f"{part.parent}: no room for a scratch file")
            file.write(part.read_bytes())
    return job.size


def _opb(job: Job, file: IO[bytes]) -> None:
    _linear(partial(writers.opb, strict=job.options["header"] == "competition"), _32_BITS, False, job, file)


_OPB_HEADER = Option("compatible", "the first line: for old solvers too, or exact", ("compatible", "competition"))
_WCNF_HEADER = Option("none", "no `p` line, as since 2022; or `p wcnf`, for older solvers", ("none", "classic"))
_MINIZINC_MODEL = Option("linear", "0/1 rows, or global constraints", ("linear", "global"))
_HARD = {"hard": Option(False, "leave out the soft rules and the objective")}
FORMATS = {
    name: replace(format, options={**format.options, **_HARD})
    for name, format in {
        "cnf": Format((".cnf", ".dimacs"), cnf.OPTIONS, _dimacs, has_an_objective=False),
        "wcnf": Format((".wcnf",), {**cnf.OPTIONS, "header": _WCNF_HEADER}, _weighted_dimacs),
        "opb": Format((".opb",), {**zero_one.OPTIONS, "header": _OPB_HEADER}, _opb),
        "lp": Format((".lp",), zero_one.OPTIONS, partial(_linear, writers.lp, _DOUBLE, True)),
        "mps": Format((".mps",), zero_one.OPTIONS, partial(_linear, mps.lines, _DOUBLE, False)),
        "cpsat": Format((".pbtxt", ".textproto", ".txt", ".cpsat"), cpsat.OPTIONS, _proto_text),
        "pb": Format((".pb", ".bin"), cpsat.OPTIONS, _proto_binary),
        "mzn": Format((".mzn",), {**zero_one.OPTIONS, "model": _MINIZINC_MODEL}, _minizinc),
        "xcsp3": Format((".xml",), zero_one.OPTIONS, partial(_global, global_writers.xcsp3)),
        "smt2": Format((".smt2", ".smt"), zero_one.OPTIONS, _smtlib),
    }.items()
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


def write(instance: Instance, format: str, given: Mapping[str, object], file: IO[bytes]) -> dict[str, float]:
    """Write a model to an open file. Return how many variables and constraints it has, where that is known."""
    options = read_options(FORMATS[format].options, given, format)
    features.require("export", instance, STATED)
    if format == "xcsp3" or options.get("model") == "global":
        options["symmetry"] = False
    written = instance.hard() if options["hard"] else instance
    if written.optimizing and not FORMATS[format].has_an_objective:
        advice = "export to WCNF, or give the option hard=on for the hard rules alone"
        raise UnsupportedError(f"{format.upper()} has no objective; {advice}")
    FORMATS[format].write(job := Job(written, options, header.identity(instance, format, options)), file)
    return job.size


def export(instance: Instance, path: PathLike, format: str | None = None, **options: object) -> None:
    """Write the model that an oracle would solve.

    Parameters
    ----------
    instance
        The instance.
    path
        The file. A further `.gz` or `.xz` compresses it.
    format
        One of cnf, wcnf, opb, lp, mps, cpsat, pb, mzn, xcsp3 and smt2. By default it follows the extension.
    **options
        The encoding's options, such as `symmetry=False`. With `hard=True`, soft rules and the objective are left out.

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
