"""`solve`: one engine, one time limit, one verified result."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dpedmodel.bounds import counting
from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import Chosen, EngineLike, resolve
from dpedmodel.formats.documents import naming, save
from dpedmodel.formats.output import check_output, staged
from dpedmodel.formats.text import PathLike
from dpedmodel.model import classes, features, values
from dpedmodel.model.arrays import Indices
from dpedmodel.model.checking import checked, names_of, valued
from dpedmodel.model.checks import natural
from dpedmodel.model.errors import EngineError, InputError, InvalidCertificateError
from dpedmodel.model.graphs import General
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.relabel import restore, straighten
from dpedmodel.model.result import Answer, Optimized, Result
from dpedmodel.model.verifier import as_sequence
from dpedmodel.runtime import jit, worker
from dpedmodel.runtime.clock import Clock, ExplainedTimeLimitError, TimeLimitError

_SMALL_GRAPH = 1000  # vertices and edges up to which any walk over a general graph takes well under a second
# Vertices of paths or a cycle up to which no single step of NumPy, which nothing can interrupt, takes long.
_SHORT_LINE = 10_000_000
_SHORT_LINE_WITH_RULES = 1_000_000


def solve(
    instance: Instance,
    engine: EngineLike = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    proof: PathLike | None = None,
    progress: Callable[[str], None] | None = None,
    certificate: PathLike | None = None,
    hint: Sequence[str] | Result | None = None,
    on_step: Callable[[str, float], None] | None = None,
) -> Result:
    """Color an instance, or prove that it has no coloring.

    With an objective or soft rules, find the best coloring and prove it so. A time limit or Ctrl-C then gives the best
    so far, with its `value`, whether that is `optimal`, and a `lower_bound` or `upper_bound`.

    Parameters
    ----------
    instance
        What to color.
    engine
        A name with options (`"sat:solver=kissat404"`), `"exec:COMMAND"`, an `Engine`, or a function.
    time_limit
        Seconds for the whole call. When they run out before there is a coloring, the status is "unknown".
    seed
        For the engines that make random choices.
    proof
        If the instance is infeasible, `sat` writes a DRAT proof here, and its CNF beside it.
    progress
        Called with a few words at each new stage.
    certificate
        For an infeasible instance or an optimum, a certificate is written here, provided that one is found in time.
    hint
        A coloring for the engine to start from. It may break rules; if it is valid, no worse answer comes back.
    on_step
        Called when a step of `auto` has ended, with its name and its seconds.

    Returns
    -------
    Result
        Look at its `status`. Its coloring has passed the verifier.

    Raises
    ------
    InputError
        For bad arguments.
    UnsupportedError
        For an instance outside the engine's class, or past a limit.
    EngineError
        If the engine crashes or returns an invalid coloring.

    Examples
    --------
    >>> dm.solve(dm.Instance({"path": 3}, ["a", "b"], 1, demands={"a": 1, "b": 2})).coloring
    ['b', 'a', 'b']
    """
    clock = Clock(time_limit, progress, worker.Channel.of(on_step))
    require_instance(instance)
    jit.count_call()
    chosen = resolve("sat" if proof is not None and engine == "auto" else engine)
    request = Request(clock, natural(seed, "seed"), chosen.options, hint=_read_hint(instance, hint))
    if certificate is not None:
        from dpedmodel.certificates import checking

        features.require("a certificate", instance.hard(), checking.FEATURES)
        check_output(certificate, [] if proof is None else [proof, cnf_path(proof)])
    if proof is None:
        result = run(instance, chosen, request, certificate is not None)
    else:
        result = _run_with_proof(instance, chosen, request, proof, certificate is not None)
    if certificate is not None and result.certificate is not None:
        save(result.certificate, certificate)
    return result


def _read_hint(instance: Instance, hint: Sequence[str] | Result | None) -> Indices | None:
    if (coloring := hint.coloring if isinstance(hint, Result) else hint) is None:
        return None
    with naming("hint"):
        return values.indices(instance, as_sequence(coloring))


def _run_with_proof(instance: Instance, chosen: Chosen, request: Request, proof: PathLike, certifying: bool) -> Result:
    if chosen.engine.name != "sat":
        raise InputError(f"only the sat engine writes proofs, not {chosen.label}")
    for path in (proof, cnf_path(proof)):
        check_output(path)
    _spare_other_model(instance.hard(), proof, chosen.options)
    with staged(proof) as drat, staged(cnf_path(proof)) as dimacs:
        result = run(instance, chosen, replace(request, proof=(str(drat), str(dimacs))), certifying)
        if result.status != "infeasible":
            drat.unlink(missing_ok=True)
            dimacs.unlink(missing_ok=True)
    return result


def _spare_other_model(instance: Instance, proof: PathLike, options: dict[str, Any]) -> None:
    """The user named the proof and not its CNF, which may replace only itself or an earlier proof's."""
    from dpedmodel.encodings import cnf
    from dpedmodel.exchange import header
    from dpedmodel.formats.text import read_start

    path = cnf_path(proof)
    if path.is_file() and (start := read_start(path)):
        lines = header.identity(instance, "cnf", {name: options[name] for name in cnf.OPTIONS})
        same = start.startswith("".join(f"c {line}\n" for line in lines).encode())
        if not same and not (Path(proof).exists() and start.startswith(b"c dpedmodel ")):
            raise InputError(f"{path}: the proof's CNF would replace this file; move it, or name the proof otherwise")


def cnf_path(proof: PathLike) -> Path:
    """Where the CNF of a proof goes: `x.drat` has `x.cnf` beside it."""
    path = Path(proof)
    if str(proof) == "-" or not path.name or path.suffix.lower() in (".cnf", ".gz", ".xz"):
        raise InputError(f"{proof}: a proof needs a plain file name such as proof.drat; its CNF goes beside it")
    return path.with_suffix(".cnf")


def run(instance: Instance, chosen: Chosen, request: Request, certifying: bool = False) -> Result:
    """`solve`, for arguments that are already checked."""
    features.require(chosen.engine.name, instance, chosen.engine.features)
    if not instance.optimizing and request.hint is None:
        return _run(instance, chosen, request, certifying)
    require_at_most(instance.size, MAX_LISTED, "vertices in a coloring with a value")
    best, clock = request.best or Incumbent(instance, values.cost, request.clock), request.clock
    best.offer_if_valid(request.hint, "hint")
    trusted = instance.optimizing and chosen.built_in  # whoever has the incumbent can prove bounds
    try:
        result = _run(instance, chosen, replace(request, best=best if trusted else None), certifying)
    except KeyboardInterrupt:
        if best.coloring is None:
            raise
        result = Result("unknown", None, chosen.label, certified=False if certifying else None)
    own_cost = None
    if result.status == "feasible" and result.coloring is not None:
        own_cost = best.offer(result.coloring, result.engine)
    if best.cost is None:
        return valued(instance, result)
    if result.status == "infeasible":
        raise EngineError(f"{chosen.label} said that there is no coloring, but a valid one is known")
    found = replace(result, status="feasible", coloring=names_of(instance, best.answer()), seconds=clock.elapsed)
    if own_cost != best.cost:
        found = replace(found, reason=None, error=None, claimed=False, timed_out=False)  # those spoke of another answer
    if best.by and chosen.engine.name == "auto" and instance.optimizing:
        found = replace(found, engine=best.by)
    found = valued(instance, found, best.least)
    if isinstance(found, Optimized):
        found = replace(found, history=result.history or best.history)
    return with_bound_certificate(instance, found, best.clue, clock) if certifying else found


def with_bound_certificate(instance: Instance, found: Result, clue: object, clock: Clock) -> Result:
    """A result that is optimal, or claimed to be, with the evidence for that if it is found in time."""
    from dpedmodel.certificates import checking

    certificate = None
    if instance.optimizing and (found.optimal or found.claimed) and not features.refusal(instance, checking.FEATURES):
        clock.note(f"value {found.value:,}; looking for a certificate")
        with contextlib.suppress(KeyboardInterrupt):
            certificate = _certificate(instance, clue, clock, int(found.value or 0))
    if certificate is not None:
        found = replace(valued(instance, found, instance.sign * certificate["bound"]), claimed=False)
    return replace(found, certified=certificate is not None, certificate=certificate, seconds=clock.elapsed)


def _run(instance: Instance, chosen: Chosen, request: Request, certifying: bool) -> Result:
    clock, graph = request.clock, instance.graph
    if isinstance(graph, General):
        large = graph.size + len(graph.edges) > _SMALL_GRAPH
    else:
        has_more = instance.rules or instance.objective
        large = (_SHORT_LINE_WITH_RULES if has_more else _SHORT_LINE) < graph.size <= MAX_LISTED
    try:
        clock.check()
        if chosen.engine.isolated or (clock.limited and (large or not chosen.engine.watches_clock)):
            clock.note(chosen.label)
            answer = worker.call(clock, _answer, instance, chosen, request, guest=not chosen.built_in)
        else:
            answer = _answer(instance, chosen, request)
    except TimeLimitError as error:
        reason = str(error if isinstance(error, ExplainedTimeLimitError) else clock.expired())
        result = Result("unknown", None, chosen.label, clock.elapsed, reason, timed_out=True)
        return replace(result, certified=False) if certifying else result
    if certifying and answer.status == "infeasible" and answer.certificate is None:
        answer = _with_certificate(instance.hard(), answer, clock)
    result = Result(
        answer.status,
        names_of(instance, answer),
        answer.engine or chosen.label,
        clock.elapsed,
        answer.reason,
        answer.error,
        answer.claimed and (answer.status == "infeasible" or instance.optimizing),
        stats=answer.stats,
        certified=True if answer.certificate is not None else False if certifying else None,
        certificate=answer.certificate,
    )
    return Optimized(**vars(result), history=answer.history) if answer.history else result


def _with_certificate(instance: Instance, answer: Answer, clock: Clock) -> Answer:
    clock.note("infeasible; looking for a certificate")
    found = _certificate(instance, answer.clue, clock)
    return answer if found is None else replace(answer, certificate=found, claimed=False)


def _certificate(instance: Instance, clue: object, clock: Clock, bound: int | None = None) -> dict[str, Any] | None:
    from dpedmodel.certificates import making

    with contextlib.suppress(TimeLimitError):
        arguments = instance, clue, clock, bound
        return worker.call(clock, making.make, *arguments) if clock.limited else making.make(*arguments)
    return None


def _certificate_checked(instance: Instance, answer: Answer, name: str) -> Answer:
    """An outside engine's certificate turns its claim into a proof."""
    from dpedmodel.certificates.checking import verdict

    try:
        proved, sentence = verdict(instance, dict(answer.certificate or {}))
    except InputError as error:
        proved, sentence = False, str(error)
    if proved and "bound" in (answer.certificate or {}) and answer.status == "infeasible":
        proved, sentence = False, "it only bounds the value"
    if not proved:
        raise InvalidCertificateError(f"{name} returned a certificate that proves nothing: {sentence}")
    return replace(answer, claimed=False, reason=sentence)


def solve_step(
    instance: Instance, engine: str, clock: Clock, seed: int = 0, best: Incumbent[int] | None = None
) -> Result:
    """A step of a longer task: the same as `solve`, on the task's clock, raising when time runs out."""
    chosen = resolve(engine)
    result = run(instance, chosen, Request(clock, seed, chosen.options, best=best))
    if result.timed_out:
        raise clock.expired()
    return result


def _answer(instance: Instance, chosen: Chosen, request: Request) -> Answer:
    engine = chosen.engine
    straight, order = straighten(instance) if engine.straightened else (instance, None)
    classes.require(engine.name, engine.why_not(straight))
    hint = request.hint if request.hint is None or order is None else request.hint[order]
    best = request.best and request.best.renumbered(straight, order)
    answer = engine.solve(straight, replace(request, hint=hint, best=best))
    if order is not None and isinstance(answer, Answer) and answer.coloring is not None:
        if isinstance(answer.coloring, np.ndarray):
            answer = replace(answer, coloring=restore(answer.coloring, order))
        elif len(answer.coloring) == len(order):
            names = list(answer.coloring)
            answer = replace(answer, coloring=[names[k] for k in np.argsort(order).tolist()])
    answer = checked(instance, answer, chosen.label)
    if answer.certificate is not None:
        answer = _certificate_checked(instance, answer, chosen.label)
    elif order is not None and answer.clue is not None:
        answer = replace(answer, clue=None)  # it speaks of other vertex numbers
    if getattr(engine.solve, "checks_proofs", False):
        return answer  # an outside program's verdict is marked as a claim unless its proof has passed
    if answer.status == "infeasible" and not (answer.claimed or answer.certificate or chosen.built_in):
        reason = f"{chosen.label} claims that there is no valid coloring: {answer.reason}"
        answer = replace(answer, claimed=True, reason=reason)
    elif answer.status == "infeasible" and not (engine.straightened or answer.claimed or answer.certificate):
        # An oracle's verdict stands alone; a bound may only word it better.
        answer = replace(answer, reason=counting.refute(straighten(instance.hard())[0]) or answer.reason)
    return answer
