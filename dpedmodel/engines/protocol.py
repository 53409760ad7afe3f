"""What an engine is."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dpedmodel.engines.incumbent import Incumbent
from dpedmodel.model.arrays import Indices
from dpedmodel.model.features import refusal as unknown_feature
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.options import Option


@dataclass(frozen=True)
class Request:
    """What an engine's `solve` gets beside the instance.

    Attributes
    ----------
    clock
        Its `check()` raises once the time limit has passed, and `remaining` has the seconds left.
    seed
        For random choices.
    options
        A value for each of the engine's options.
    proof
        Where to write a DRAT proof, and the CNF that it refutes.
    objective
        Always None: an objective is part of the instance.
    hint
        Color indices to start from. They may break any rule.
    best
        For our own engines, if the instance has an objective or soft rules: the best coloring and bound so far.

    Examples
    --------
    >>> echo = dm.Engine("echo", "", lambda instance, request: dm.Answer("unknown", reason=f"seed {request.seed}"))
    >>> dm.solve(dm.Instance({"path": 1}, ["a"], 0), echo, seed=7).reason
    'seed 7'
    """

    clock: Clock
    seed: int = 0
    options: dict[str, Any] = field(default_factory=dict)
    proof: tuple[str, str] | None = None  # where to write a DRAT proof, and the CNF that it refutes
    objective: Sequence[tuple[int, str, int]] | None = None
    hint: Indices | None = field(default=None, repr=False)
    best: Incumbent[int] | None = field(default=None, repr=False)

    @property
    def start(self) -> Indices | None:
        """The best coloring so far, or else the hint."""
        return self.hint if self.best is None or self.best.coloring is None else self.best.coloring

    @property
    def incumbent(self) -> Incumbent[int]:
        """`best`, where it is known to be there."""
        assert self.best is not None
        return self.best


IGNORES_SEED = "ignores the seed"


def takes_all(instance: Instance) -> str | None:
    """The `refusal` of an engine for every instance."""
    return None


@dataclass(frozen=True)
class Engine:
    """A way to solve instances. `dpedmodel.solve` holds it to the time limit and verifies its answer.

    Attributes
    ----------
    name
        What results and `--engine` call it.
    summary
        A line for `dpedmodel engines`.
    solve
        Takes an instance that `refusal` lets through and a `Request`, and returns an `Answer`.
    refusal
        Gives the condition of the engine's class that an instance fails, or None.
    exact
        Whether, given time, it decides every instance of its class.
    options
        Its options by name.
    isolated
        Whether it always runs in a process that can be killed, as native solver libraries must.
    watches_clock
        Whether it calls `request.clock.check` often. If not, it is isolated under a time limit.
    straightened
        Whether a general graph that is paths or a cycle reaches it as such, with its vertices renumbered.
    error_bound
        For an approximation, the largest error that it may report for an instance.
    seed_note
        If different seeds may give one and the same run, words that say so, such as "ignores the seed".
    features
        The further rules that it understands, such as "windows". It never gets an instance with any other.

    Examples
    --------
    >>> first = dm.Engine("first", "all alike", lambda instance, request: dm.Answer("feasible", ["a"] * instance.size))
    >>> dm.solve(dm.Instance({"path": 2}, ["a"], 0), first).coloring
    ['a', 'a']
    """

    name: str
    summary: str
    solve: Callable[[Instance, Request], Answer]
    refusal: Callable[[Instance], str | None] = takes_all
    exact: bool = True
    options: Mapping[str, Option] = field(default_factory=dict)
    isolated: bool = False
    watches_clock: bool = False
    straightened: bool = True
    error_bound: Callable[[Instance], int] | None = None
    seed_note: str = ""
    features: Container[str] = ()

    def why_not(self, instance: Instance) -> str | None:
        """Say why the engine does not take an instance.

        Parameters
        ----------
        instance
            The instance.

        Returns
        -------
        str or None
            A feature that it does not understand, or else its `refusal`.
        """
        return unknown_feature(instance, self.features) or self.refusal(instance)
