"""What engines answer, and the verified result that users see."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from dpedmodel.model import checks, notebook
from dpedmodel.model.arrays import Indices
from dpedmodel.model.errors import InputError
from dpedmodel.model.runs import Runs

Status: TypeAlias = Literal["feasible", "infeasible", "unknown", "approximate", "relaxed"]


class Improvement(NamedTuple):
    """After so many `seconds`, the best `value` and the best `bound`. Either is None while there is none."""

    seconds: float
    value: float | None
    bound: float | None


@dataclass(frozen=True)
class Answer:
    """An engine's word, not yet verified. `solve` turns it into a `Result`.

    Attributes
    ----------
    status
        "feasible", "infeasible", "unknown" or "approximate".
    coloring
        Color names or an array of color indices, in vertex order; or `Runs`.
    reason
        Why there is no coloring.
    error
        Of an approximate coloring, the summed deviation from the demands.
    claimed
        Whether an "infeasible" is only someone's word. For an engine that is not ours, `solve` sets it.
    engine
        The name to report, if not the engine's own.
    stats
        What the engine measured.
    certificate
        Evidence for "infeasible". If it passes the checker, the verdict is no longer a claim.
    clue
        For our own engines: what a certificate can be made from.
    history
        For an outside solver: the values and bounds that it printed on its way.

    Examples
    --------
    >>> dm.Answer("feasible", ["a", "b"]).coloring
    ['a', 'b']
    """

    status: Status
    coloring: Indices | Sequence[str] | None = None
    reason: str | None = None
    error: int | None = None
    claimed: bool = False
    engine: str | None = None
    stats: Mapping[str, float] = field(default_factory=dict)
    certificate: Mapping[str, Any] | None = field(default=None, repr=False)
    clue: object = field(default=None, repr=False, compare=False)
    history: Sequence[Improvement] = field(default=(), repr=False, compare=False)


def infeasible(reason: str, clue: object = None) -> Answer:
    """A proved "no". A certificate can be made quickly from its `clue`."""
    return Answer("infeasible", reason=reason, clue=clue)


def unknown(reason: str) -> Answer:
    """No verdict."""
    return Answer("unknown", reason=reason)


class _NoValue:
    """What a result says of the objective when there is none. `Optimized` has these as fields."""

    value: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    optimal: bool = False
    history: Sequence[Improvement] = ()


@dataclass(frozen=True)
class Result(_NoValue):
    """The outcome of `solve`. It is always true as a Boolean, so test its `status`.

    For an instance with an objective or soft rules it is an `Optimized`, and otherwise its `value` is None.

    Attributes
    ----------
    status
        "feasible", "infeasible", "unknown", "approximate" or "relaxed".
    coloring
        A list of color names, `Runs` for a path too long to list, or None.
    engine
        The engine, or the step of `auto`, that decided.
    seconds
        The time of the call.
    reason
        Why there is no coloring.
    error
        Of an approximate coloring, the summed deviation from the demands.
    claimed
        Whether an "infeasible" is only an outside solver's word; with a coloring, whether it calls that optimal.
    timed_out
        Whether the time limit caused an "unknown".
    stats
        What the engine measured, such as its model's size. An outside solver's own words are here too, as
        `claimed_value`, `claimed_bound`, `claimed_count` and `estimated_count`.
    certified
        Whether a certificate passed the checker; None if none was asked for or handed in.
    certificate
        That certificate.

    Examples
    --------
    >>> result = dm.solve(dm.Instance({"cycle": 3}, ["a", "b"], 1))
    >>> result.status, result.coloring
    ('infeasible', None)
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

    def _repr_html_(self) -> str:
        facts = replace(self, coloring=[]).to_dict()
        said = "; ".join(
            f"{key} {value}" for key, value in facts.items() if key not in ("status", "coloring", "reason")
        )
        reason = notebook.line("", self.reason) if self.reason else ""
        return notebook.view(notebook.line(self.status, f"({said})"), reason, notebook.strip(self.coloring or ()))

    def to_dict(self) -> dict[str, Any]:
        """Give result JSON.

        Returns
        -------
        dict
            Without the keys that do not apply.
        """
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
        """Read result JSON. Other programs' extra keys are passed over.

        Parameters
        ----------
        obj
            The JSON object, or a bare list of colors.

        Returns
        -------
        Result
            With a coloring that is not verified.

        Raises
        ------
        InputError
            If it is malformed.
        """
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
        result = cls(
            status,
            coloring,
            str(spec.get("engine", "")),
            float(seconds) if isinstance(seconds, int | float) else 0.0,
            None if reason is None else str(reason),
            None if error is None else checks.natural(error, "error"),
            spec.get("claimed") is True,
            certified=spec["certified"] if isinstance(spec.get("certified"), bool) else None,
        )
        numbers = {
            key: spec[key] for key in ("value", "lower_bound", "upper_bound") if type(spec.get(key)) in (int, float)
        }
        if "value" not in numbers:
            return result
        return Optimized(**vars(result), **numbers, optimal=spec.get("optimal") is True)


@dataclass(frozen=True)
class Optimized(Result):
    """A `Result` with the value of an objective.

    Attributes
    ----------
    value
        That of the coloring, as the verifier's side computed it.
    lower_bound
        When minimizing: no coloring has a lower value.
    optimal
        True only with a proof.
    upper_bound
        When maximizing: no coloring has a higher value.
    history
        Each improvement, as `seconds`, `value` and `bound`. An outside solver's are what it printed.

    Examples
    --------
    >>> dm.optimize(dm.Instance({"path": 4}, ["a", "b"], 0, demands={"a": 2, "b": 2}), "spread").value
    0.0
    """

    value: float | None = None
    lower_bound: float | None = None
    optimal: bool = False
    upper_bound: float | None = None
    history: Sequence[Improvement] = field(default=(), compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Give result JSON.

        Returns
        -------
        dict
            With three more keys when there is a value.
        """
        if self.value is None:
            return super().to_dict()
        bound = {"lower_bound": self.lower_bound} if self.upper_bound is None else {"upper_bound": self.upper_bound}
        return {**super().to_dict(), "value": self.value, **bound, "optimal": self.optimal}
