"""How near a run came to the best value known, and how soon."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from dpedmodel.lab.compare.journal import Record

_ROUNDING = Fraction(1, 10**6)  # of a bound in a solver's log


class Standing(NamedTuple):
    """`gap` is that of the run's last value. `integral` is the gap's mean over the time limit: the primal integral."""

    gap: float
    integral: float

    @classmethod
    def of(cls, record: Record, best: float) -> Standing:
        area, now, since = 0.0, 1.0, 0.0
        for seconds, value, _ in record.history:
            until = max(since, min(seconds, record.time_limit))
            area, since, now = area + now * (until - since), until, min(now, gap(value, best))
        return cls(gap(record.value, best), (area + now * (record.time_limit - since)) / record.time_limit)


def gap(value: float | None, best: float) -> float:
    """From 0 at the best value to 1 for none, or for one of the other sign (Berthold's primal gap)."""
    if value is None or value * best < 0:
        return 1.0
    return 0.0 if value == best else float(abs(Fraction(value) - Fraction(best)) / Fraction(max(abs(value), abs(best))))


def overclaim(record: Record, best: float) -> Fraction:
    """By how much a run's optimum or bound is past the best value known. It is not, if this is at most 0."""
    said = record.value if record.optimal else record.bound
    miss = Fraction() if said is None else record.sense * (Fraction(said) - Fraction(best))
    return miss if not isinstance(said, float) or miss > _ROUNDING * max(1, abs(best)) else Fraction()
