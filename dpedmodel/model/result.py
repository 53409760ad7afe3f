"""What engines answer, and the verified result that users see."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

from dpedmodel.model import checks
from dpedmodel.model.arrays import Indices
from dpedmodel.model.errors import InputError
from dpedmodel.model.runs import Runs

Status: TypeAlias = Literal["feasible", "infeasible", "unknown", "approximate", "relaxed"]


@dataclass(frozen=True)
class Answer:
    """An engine's word, not yet verified. `coloring` holds color indices or names, in vertex order."""

    status: Status
    coloring: Indices | Sequence[str] | None = None
    reason: str | None = None
    error: int | None = None
    claimed: bool = False
    engine: str | None = None
    stats: Mapping[str, float] = field(default_factory=dict)
    certificate: Mapping[str, Any] | None = field(default=None, repr=False)
    clue: object = field(default=None, repr=False, compare=False)


def infeasible(reason: str, clue: object = None) -> Answer:
    """A proved "no". A certificate can be made quickly from its `clue`."""
    return Answer("infeasible", reason=reason, clue=clue)


def unknown(reason: str) -> Answer:
    """No verdict."""
    return Answer("unknown", reason=reason)


@dataclass(frozen=True)
class Result:
    """The outcome of `solve`.

    `coloring` is a list of color names, or `Runs` for a path too long to list. `claimed` marks an
    "infeasible" that is an outside solver's word. `timed_out` marks an "unknown" that the time limit
    caused. `stats` holds what the engine measured, such as its model's size.
    """

    status: Status
    coloring: Sequence[str] | None = None
    engine: str = ""
    seconds: float = 0.0
    reason: str | None = None
    error: int | None = None
    claimed: bool = False
    timed_out: bool = False
    stats: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)
    certified: bool | None = field(default=None, repr=False)
    certificate: Mapping[str, Any] | None = field(default=None, compare=False, repr=False)

    @property
    def runs(self) -> Runs | None:
        """The coloring, if it is held as runs."""
        return self.coloring if isinstance(self.coloring, Runs) else None

    def to_dict(self) -> dict[str, Any]:
        """Result JSON."""
        obj: dict[str, Any] = {"status": self.status}
        if self.runs is not None:
            obj["runs"] = self.runs.to_list()
        elif self.coloring is not None:
            obj["coloring"] = list(self.coloring)
        optional = {
            "error": self.error,
            "reason": self.reason,
            "claimed": self.claimed or None,
            "certified": self.certified,
        }
        obj.update({key: value for key, value in optional.items() if value is not None})
        return {**obj, "engine": self.engine, "seconds": round(self.seconds, 6)}

    @classmethod
    def from_dict(cls, obj: object) -> Result:
        """Read result JSON, or a bare list of colors. Other programs' extra keys are passed over."""
        spec = checks.mapping({"coloring": obj} if isinstance(obj, list | tuple) else obj, "result")
        coloring: Sequence[str] | None = None
        if spec.get("coloring") is not None:
            if spec.get("runs") is not None:
                raise InputError("result: give 'coloring' or 'runs', not both")
            coloring = checks.sequence(spec["coloring"], "coloring")
        elif spec.get("runs") is not None:
            coloring = Runs.from_list(spec["runs"])
        elif "status" not in spec:
            raise InputError("result: it has none of the keys 'status', 'coloring' and 'runs'")
        status = spec.get("status", "feasible")
        if status not in get_args(Status):
            raise InputError(f"status: got {checks.show(status)}{checks.suggest(status, get_args(Status))}")
        if coloring is None and status in ("feasible", "approximate", "relaxed"):
            raise InputError(f"result: the status is {status!r}, but there is no 'coloring'")
        seconds, reason, error = spec.get("seconds"), spec.get("reason"), spec.get("error")
        return cls(
            status,
            coloring,
            str(spec.get("engine", "")),
            float(seconds) if isinstance(seconds, int | float) else 0.0,
            None if reason is None else str(reason),
            None if error is None else checks.natural(error, "error"),
            spec.get("claimed") is True,
            certified=spec["certified"] if isinstance(spec.get("certified"), bool) else None,
        )


@dataclass(frozen=True)
class Optimized(Result):
    """A result with an objective's `value`, which the verifier's side computed. `optimal` is true only with a proof."""

    value: float | None = None
    lower_bound: float | None = None
    optimal: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Result JSON, with three more keys when there is a value."""
        more = {"value": self.value, "lower_bound": self.lower_bound, "optimal": self.optimal}
        return {**super().to_dict(), **(more if self.value is not None else {})}
