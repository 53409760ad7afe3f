"""Counting colorings, and drawing them at random."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from dpedmodel.model.result import Status


@dataclass(frozen=True)
class Samples:
    """The outcome of `sample`.

    Attributes
    ----------
    status
        The instance's.
    colorings
        Lists of color names.
    uniform
        Whether every valid coloring had the same chance in each draw.
    reason
        Why there are none.
    mixed
        If they are not uniform: whether each came from a random walk that forgot where it began. Otherwise the rules
        are so tight that some colorings may be far likelier than others.

    Examples
    --------
    >>> dm.sample(dm.Instance({"cycle": 6}, ["a", "b", "c"], 1)).uniform
    True
    """

    status: Status
    colorings: list[list[str]] = field(default_factory=list)
    uniform: bool = False
    reason: str | None = None
    mixed: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON of `dpedmodel sample`.

        Returns
        -------
        dict
            The colorings, or the reason why there are none.
        """
        if self.status != "feasible":
            return {"status": self.status, "reason": self.reason}
        return {"status": self.status, "uniform": self.uniform, "mixed": self.mixed, "colorings": self.colorings}


def randomness(uniform: bool, mixed: bool) -> str:
    """What may be said of some random colorings."""
    if uniform:
        return "uniformly random"
    if mixed:
        return "well mixed, but not uniform"
    return "random, but the rules are so tight that some may be far likelier than others"
