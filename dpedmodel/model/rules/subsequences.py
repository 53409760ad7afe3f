"""The rule that a coloring has so much of a given sequence, in its order. Revising a table uses it; no file has it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.common_subsequence import longest_common
from dpedmodel.model.rules.rule import ColoringView, Rule
from dpedmodel.model.violations import Violation


@dataclass(frozen=True, kw_only=True)
class Subsequence(Rule, is_saved=False):
    """Each of the `items` is the number of one of the `groups` of colors, which share none. At least so many of the
    items must be met in turn by vertices with a color of their group.

    A soft rule's model has the right cost only for colorings that meet `assumed` items, and too high a one otherwise.
    """

    key = "subsequences"
    kind = "subsequence"
    may_be_soft = True

    groups: Sequence[tuple[str, ...]]
    items: Sequence[int]
    at_least: int
    assumed: int

    def sentence(self, instance: BasicInstance) -> str:
        return f"at least {self.at_least:,} of {len(self.items):,} items must come in their order"

    def met(self, coloring: ColoringView) -> list[tuple[int, int]]:
        """As many items as can be, each with its vertex."""
        instance = coloring.instance
        group_of_color = np.full(len(instance.colors), -1)
        for number, group in enumerate(self.groups):
            group_of_color[[instance.color_index[name] for name in group]] = number
        return longest_common(self.items, group_of_color[coloring.colors].tolist())

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        if (met := len(self.met(coloring))) < self.at_least:
            yield self.broken(f"{self.sentence(coloring.instance)}, but only {met:,} do", (), met - self.at_least)

    def model_size(self, vertices: int) -> int:
        """About how many pairs of an item and a vertex could meet."""
        return len(self.items) * min(vertices, len(self.items) + vertices - 2 * self.assumed + 1)
