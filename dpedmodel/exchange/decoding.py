"""An outside solver's output, turned back into a verified result."""

from __future__ import annotations

import re
import sys
from fractions import Fraction
from itertools import chain, repeat

import numpy as np

from dpedmodel.encodings import zero_one
from dpedmodel.encodings.choices import Choices, candidates
from dpedmodel.exchange import header, objective_claims
from dpedmodel.exchange.outputs import counts, cp, reading
from dpedmodel.exchange.outputs.reports import Assignment, plain
from dpedmodel.formats.documents import naming
from dpedmodel.formats.text import PathLike, decode_text, display_name, read_bytes, read_start
from dpedmodel.model import values
from dpedmodel.model.arrays import Longs
from dpedmodel.model.checking import checked, names_of, valued
from dpedmodel.model.checks import figure
from dpedmodel.model.errors import InputError, InvalidColoringError
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE
from dpedmodel.model.result import Answer, Result, unknown
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock

_FLAGS = "; a DIMACS graph needs the --colors, --distance and --equitable of its export"
_LONGEST_HEADER = 1 << 26


def decode(instance: Instance, model: PathLike, output: PathLike) -> Result:
    """Turn an outside solver's output into a verified result.

    Parameters
    ----------
    instance
        The one that was exported.
    model
        The file that `export` wrote.
    output
        The file that the solver wrote for it.

    Returns
    -------
    Result
        "Unsatisfiable" becomes an infeasible result marked `claimed`, and a time-out becomes "unknown". With an
        objective it has the coloring's `value`, and is never `optimal`: a solver's word for that makes it `claimed`.
        Its `reason` says so if the solver printed another value.

    Raises
    ------
    InputError
        For an output that is truncated or not understood, or a model of another instance.

    Examples
    --------
    >>> instance = dm.Instance({"path": 1}, ["a"], 0)
    >>> dm.export(instance, "model.cnf")
    >>> with open("out", "w") as file:
    ...     print("s SATISFIABLE", file=file)
    ...     print("v 1 0", file=file)
    >>> dm.decode(instance, "model.cnf", "out").coloring
    ['a']
    """
    clock = Clock()
    made = header.read(read_start(model), display_name(model))
    # An earlier release's `Model` left its objective out of the fingerprint.
    if (
        made.fingerprint != instance.fingerprint
        and made.fingerprint != instance.with_indexed(objective=None).fingerprint
    ):
        general = isinstance(instance.graph, General)
        raise InputError(f"{display_name(model)}: this model was made from another instance{_FLAGS * general}")
    data = read_bytes(output)
    with naming(display_name(output)):
        answer = interpret(instance, data, made)
        if answer.status == "infeasible":
            _check_size(instance.hard() if made.options.get("hard") else instance, model, made.format, data)
        try:
            answer = checked(instance, answer, "the solver")
        except InvalidColoringError as error:
            raise InputError(f"{error}; is this the output for another model?") from None
    coloring = names_of(instance, answer)
    name = f"decode:{made.format}"
    return valued(instance, Result(answer.status, coloring, name, clock.elapsed, answer.reason, None, answer.claimed))


def _check_size(instance: Instance, model: PathLike, format: str, output: bytes) -> None:
    """A refutation cannot be verified, but some solvers say how large the model was."""
    stated = reading.stated_size(output[:100_000].replace(b"\0", b"").decode("latin-1"))
    if stated is None or format in ("wcnf", "xcsp3"):
        return
    if format == "cnf":
        found = re.search(rb"^p cnf (\d+) ", read_start(model, _LONGEST_HEADER), re.MULTILINE)
        fits = found is None or stated == int(found[1])
    else:
        program = zero_one.written_out(instance, False, 10**18)
        fits = stated in (program.variables, program.without_offset().variables)
    if not fits:
        raise InputError(f"this is the output for another model, which had {stated:,} variables")


def interpret(instance: Instance, data: bytes, made: header.Header, log: bytes = b"") -> Answer:
    """The answer, not yet verified, in a solver's output. `log` is what it printed, if it wrote that to a file."""
    if re.search(rb"[\x01-\x08]", data[:200]):  # the tags of a binary protobuf
        text = worker.call(Clock(), cp.response_text, data)
    else:
        text = plain(decode_text(data, "the output", _encoding(data)))
    if made.format == "cnf" and (count := counts.read(text)) is not None:
        return _counted(count)
    logged = plain(log.decode("latin-1"))
    report = reading.read(text, logged)
    if report.verdict == "no":
        reason = f"the outside solver claims that there is no valid coloring ({report.said}); that was not checked"
        return Answer("infeasible", reason=reason + report.warning, claimed=True)
    if report.has_values:
        zero_one.require_size(sum(candidates(instance)), max(MAX_MODEL_SIZE, 100 * len(data)))
        choices = Choices.of(instance, made.pruned)
        true = np.array(report.true, dtype=np.int64)
        colors = choices.coloring(true) if report.colors is None else _assigned(choices, report.colors)
        if (colors >= 0).all():
            if not instance.optimizing or made.options.get("hard"):
                return Answer("feasible", colors)
            return _with_claims(instance, colors, made, report.optimal, text, logged)
        if report.verdict == "yes":
            vertex = instance.label(int(colors.argmin()))
            if colors.min() == -2:
                raise InputError(f"vertex {vertex} gets several colors: this is the output for another model")
            raise InputError(f"vertex {vertex} gets no color: the output is truncated, or is for another model")
    return unknown(f"the outside solver stopped without a verdict ({report.said})")


def _counted(count: counts.Count) -> Answer:
    """Only an exact count of the colorings is a `claimed_count`, which can be wrong."""
    if count.is_zero:
        reason = "the outside solver counted 0 models, and gave none"
        return Answer("infeasible", reason=reason, claimed=True, stats={"claimed_count": 0})
    if count.models is None:
        reason = f"the outside solver gave no coloring; its count, {count.printed}, is no exact count of the colorings"
        return Answer(
            "unknown", reason=reason, stats={"estimated_count": min(float(count.printed), sys.float_info.max)}
        )
    reason = f"the outside solver counted {count.models:,} models, and gave none"
    return Answer("unknown", reason=reason, stats={"claimed_count": count.models})


def _assigned(choices: Choices, assignment: Assignment) -> Longs:
    """The colors in a solution of the global model, or -1 where it has none. A `*` is any allowed color."""
    instance, words = choices.instance, (word.partition("x") for word in assignment.values)
    given = chain.from_iterable(repeat(value, int(times) if times.isdigit() else 1) for value, _, times in words)
    colors = np.full(instance.size, -1, dtype=np.int64)
    for name in assignment.names:
        ends = [int(end) for end in re.findall(r"\d{1,18}", name)] if name.startswith("c[") else [-1]
        for v, value in zip(range(ends[0], ends[-1] + 1) if ends else range(instance.size), given, strict=False):
            if v >= instance.size or (
                v >= 0 and value != "*" and not (value.isdigit() and int(value) < len(instance.colors))
            ):
                raise InputError(f"it gives vertex {v} the color {value}: this is the output for another model")
            if v >= 0:
                colors[v] = choices.color[choices.starts[v]] if value == "*" else int(value)
    return colors


def _with_claims(instance: Instance, colors: Longs, made: header.Header, optimal: bool, text: str, log: str) -> Answer:
    """What the solver says of its objective is only its word. "Optimal" within a gap of 1 or more is no claim."""
    value, stats, reason = instance.sign * values.cost(instance, colors), dict[str, float](), None
    if made.sign and (printed := objective_claims.printed(text)) is not None:
        stats["claimed_value"] = plain_number(theirs := made.sign * printed + made.shift)
        if objective_claims.differs(theirs, value):
            reason = f"by the solver's objective the value would be {figure(theirs)}, but it is {value:,}"
    if made.sign and (bound := objective_claims.printed_bound(f"{log}\n{text}")) is not None:
        optimal = optimal and not objective_claims.leaves_a_gap(made.sign * bound + made.shift, value, instance.sign)
    return Answer("feasible", colors, reason, claimed=optimal, stats=stats)


def plain_number(number: Fraction) -> float:
    """An integer stays exact."""
    return number.numerator if number.denominator == 1 else float(number)


def _encoding(data: bytes) -> str | None:
    """Results are ASCII, so whatever a banner or a file name holds is read past."""
    return None if b"\0" in data[:4000] or data.startswith(b"\xef\xbb\xbf") else "latin-1"
