"""The outcome of a crosscheck."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from dpedmodel.lab.crosscheck.failures import Failure


@dataclass(frozen=True)
class CrosscheckReport:
    """The outcome of `crosscheck`. It is true if it `passed`.

    Attributes
    ----------
    cases
        How many were run.
    seconds
        The time of the call.
    tallies
        Each engine's outcomes, counted.
    failures
        One shrunk failure for each engine and kind of fault.
    idle
        The engines asked for that decided no case, each with an example of what it said.
    unchecked
        The engines of whose "infeasible" verdicts nothing else confirmed any.
    skipped
        How many cases an engine was not given, for being too slow.
    certified
        The cases whose "infeasible" came with a certificate that passed the checker.
    tolerated
        Like `failures`, but a floating-point solver's tolerance explains them. They are no faults, and are not shrunk.

    Examples
    --------
    >>> dm.crosscheck("dp", cases=20, families=["plain"], oracles=["brute"]).failures
    []
    """

    cases: int
    seconds: float
    tallies: dict[str, Counter[str]]
    failures: list[Failure]
    idle: dict[str, str]
    unchecked: list[str]
    skipped: dict[str, int]
    certified: int = 0
    tolerated: list[Failure] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not (self.failures or self.idle or self.unchecked)

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON of `dpedmodel crosscheck`.

        Returns
        -------
        dict
            The tallies, failures and doubts.
        """
        failures, tolerated = (list(map(_as_json, own)) for own in (self.failures, self.tolerated))
        engines = {name: {"feasible": 0, "infeasible": 0, **tally} for name, tally in self.tallies.items()}
        head = {
            "passed": self.passed,
            "cases": self.cases,
            "certified": self.certified,
            "seconds": round(self.seconds, 3),
        }
        doubts = {"decided_none": list(self.idle), "unchecked": self.unchecked, "skipped": self.skipped}
        return {**head, "engines": engines, "failures": failures, "tolerated": tolerated, **doubts}


def _as_json(failure: Failure) -> dict[str, Any]:
    paths = {key: getattr(failure, key) and str(getattr(failure, key)) for key in ("path", "report")}
    kept = {key: value for key, value in vars(failure).items() if key not in ("tolerated", "spec", "outcome")}
    return kept | paths | {"instance": failure.instance.to_dict()}
