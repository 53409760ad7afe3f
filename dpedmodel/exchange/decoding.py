"""An outside solver's output, turned back into a verified result."""

from __future__ import annotations

import re

import numpy as np

from dpedmodel.encodings import zero_one
from dpedmodel.encodings.choices import Choices, candidates
from dpedmodel.exchange import header, solver_output
from dpedmodel.formats.documents import naming
from dpedmodel.formats.text import PathLike, decode_text, display_name, read_bytes, read_start
from dpedmodel.model.checking import checked, names_of, valued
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
        objective it has the coloring's `value`, and is never `optimal`: a solver's word is no proof.

    Raises
    ------
    InputError
        For a truncated output, or a model of another instance.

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
    if made.fingerprint != instance.fingerprint:
        general = isinstance(instance.graph, General)
        raise InputError(f"{display_name(model)}: this model was made from another instance{_FLAGS * general}")
    data = read_bytes(output)
    with naming(display_name(output)):
        answer = interpret(instance, data, pruned=made.options.get("model") != "integer")
        if answer.status == "infeasible":
            _check_size(instance, model, made.format, data)
        try:
            answer = checked(instance, answer, "the solver")
        except InvalidColoringError as error:
            raise InputError(f"{error}; is this the output for another model?") from None
    coloring = names_of(instance, answer)
    name = f"decode:{made.format}"
    return valued(instance, Result(answer.status, coloring, name, clock.elapsed, answer.reason, None, answer.claimed))


def _check_size(instance: Instance, model: PathLike, format: str, output: bytes) -> None:
    """A refutation cannot be verified, but some solvers say how large the model was."""
    stated = solver_output.stated_size(output[:100_000].replace(b"\0", b"").decode("latin-1"))
    if stated is None:
        return
    if format == "cnf":
        found = re.search(rb"^p cnf (\d+) ", read_start(model, _LONGEST_HEADER), re.MULTILINE)
        fits = found is None or stated == int(found[1])
    else:
        fits = stated == zero_one.written_out(instance, False, 10**18).without_offset().variables
    if not fits:
        raise InputError(f"this is the output for another model, which had {stated:,} variables")


def interpret(instance: Instance, data: bytes, pruned: bool = True) -> Answer:
    """The answer, not yet verified, in a solver's output."""
    if re.search(rb"[\x01-\x08]", data[:200]):  # the tags of a binary protobuf
        report = worker.call(Clock(), solver_output.read_response, data)
    else:
        report = solver_output.read(decode_text(data, "the output", _encoding(data)))
    if report.verdict == "no":
        reason = f"the outside solver claims that there is no valid coloring ({report.said}); that was not checked"
        reason += report.warning
        return Answer("infeasible", reason=reason, claimed=True)
    if report.verdict == "yes" or report.true:
        zero_one.require_size(sum(candidates(instance)), max(MAX_MODEL_SIZE, 100 * len(data)))
        colors = Choices.of(instance, pruned).coloring(np.array(report.true, dtype=np.int64))
        if (colors >= 0).all():
            return Answer("feasible", colors)
        if report.verdict == "yes":
            vertex = instance.label(int(colors.argmin()))
            if colors.min() == -2:
                raise InputError(f"vertex {vertex} gets several colors: this is the output for another model")
            raise InputError(f"vertex {vertex} gets no color: the output is truncated, or is for another model")
    return unknown(f"the outside solver stopped without a verdict ({report.said})")


def _encoding(data: bytes) -> str | None:
    """Results are ASCII, so whatever a banner or a file name holds is read past."""
    return None if b"\0" in data[:4000] or data.startswith(b"\xef\xbb\xbf") else "latin-1"
