"""An outside SAT solver's "infeasible" is a claim, until the proof that it wrote to `{proof}` has been checked."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from dpedmodel.certificates import clausal
from dpedmodel.engines.commands import PROOF, Command
from dpedmodel.exchange.header import Header
from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InvalidProofError
from dpedmodel.model.result import Answer
from dpedmodel.runtime import worker
from dpedmodel.runtime.clock import Clock, TimeLimitError

_QUICK_BYTES = 1_000_000  # of both files; no single step of reading so few takes long


def checked(claim: Answer, command: Command, folder: Path, made: Header, clock: Clock) -> Answer:
    """A proof that is too large, too slow or in another format leaves the claim. One that fails is an error."""
    cnf, proof = folder / command.file_name, folder / PROOF
    size, started, in_time = proof.stat().st_size if proof.is_file() else 0, clock.elapsed, clock.early()
    if size > clausal.MAX_BYTES:
        why = f"its proof has {size:,} bytes, which is past the limit of {clausal.MAX_BYTES:,}"
        return replace(claim, reason=f"{claim.reason}: {why}")
    if (format := clausal.other_format(proof)) is not None:
        return replace(claim, reason=f"{claim.reason}: its proof is {format}, and we read only DRAT and LRAT")
    clock.note(f"checking the proof of {command.name}")
    try:
        if size + cnf.stat().st_size <= _QUICK_BYTES:
            verdict = clausal.check(cnf, proof, in_time)
        else:
            verdict = worker.call(in_time, clausal.check, cnf, proof, in_time)
    except TimeLimitError:
        return replace(claim, reason=f"{claim.reason}: {clock.expired()} while its proof was being checked")
    if verdict.flaw is not None:
        raise InvalidProofError(f"{command.name} says infeasible, but its proof fails: {verdict.flaw}")
    trusted = "the encoding and its symmetry breaking" if made.options.get("symmetry") == "on" else "the encoding"
    reason = (
        f"the {verdict.format} proof of {command.name}, with {plural(verdict.lemmas, 'lemma')}, was checked: "
        f"the exported CNF has no solution; that does not cover {trusted}"
    )
    stats = {"proof_bytes": size, "proof_seconds": clock.elapsed - started}
    return replace(claim, claimed=False, reason=reason, stats={**claim.stats, **stats})
