"""Colorings too long to list, as repeated patterns."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, overload

from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_VERTICES, require_at_most


class Run(NamedTuple):
    """A piece of a long coloring.

    Attributes
    ----------
    pattern
        Color names.
    repeat
        How many times the pattern follows itself.

    Examples
    --------
    >>> list(dm.Runs([dm.Run(("a", "b"), 2)]))
    ['a', 'b', 'a', 'b']
    """

    pattern: tuple[str, ...]
    repeat: int


class Runs(Sequence[str]):
    """A read-only sequence of colors that is never expanded.

    Parameters
    ----------
    runs
        Its pieces, in order.

    Raises
    ------
    LimitError
        If it is far longer than any instance.

    Examples
    --------
    >>> dm.Runs([dm.Run(("a", "b"), 10**9)])[10**9 + 1]
    'b'
    """

    def __init__(self, runs: Iterable[Run]) -> None:
        self.runs = tuple(run for run in runs if run.pattern and run.repeat)
        self.starts = [0, *accumulate(len(run.pattern) * run.repeat for run in self.runs)]
        require_at_most(self.starts[-1], 1000 * MAX_VERTICES, "runs: vertices")

    @classmethod
    def from_list(cls, value: object) -> Runs:
        """Read the `runs` key of a result.

        Parameters
        ----------
        value
            A list of objects with `pattern` and `repeat`.

        Returns
        -------
        Runs
            The coloring.

        Raises
        ------
        InputError
            If it is malformed.
        """
        runs = []
        for index, entry in enumerate(checks.sequence(value, "runs")):
            place = f"runs[{index}]"
            checks.keys(checks.mapping(entry, place), ("pattern", "repeat"), ("pattern", "repeat"), place)
            pattern = checks.sequence(entry["pattern"], f"{place}.pattern")
            if not all(isinstance(name, str) for name in pattern):
                raise InputError(f"{place}.pattern: expected color names, got {checks.show(pattern)}")
            runs.append(Run(tuple(pattern), checks.natural(entry["repeat"], f"{place}.repeat")))
        return cls(runs)

    def to_list(self) -> list[dict[str, Any]]:
        """Give the `runs` key of a result.

        Returns
        -------
        list of dict
            Each has `pattern` and `repeat`.
        """
        return [{"pattern": list(run.pattern), "repeat": run.repeat} for run in self.runs]

    def __len__(self) -> int:
        return self.starts[-1]

    def __iter__(self) -> Iterator[str]:
        for run in self.runs:
            for _ in range(run.repeat):
                yield from run.pattern

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self[vertex] for vertex in range(len(self))[index]]
        vertex = range(len(self))[index]
        k = bisect_right(self.starts, vertex) - 1
        pattern = self.runs[k].pattern
        return pattern[(vertex - self.starts[k]) % len(pattern)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Runs) and self.runs == other.runs

    def __hash__(self) -> int:
        return hash(self.runs)

    def __repr__(self) -> str:
        return f"Runs({list(self.runs)})"
