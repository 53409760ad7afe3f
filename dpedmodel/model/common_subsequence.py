"""The longest common subsequence of two sequences. It is quick if they differ little, or if few items are equal."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

_FIRST_SHORTFALL, _WIDENING = 32, 8


def longest_common(one: Sequence[Hashable], other: Sequence[Hashable]) -> list[tuple[int, int]]:
    """The index of each of its items in the one and in the other.

    A long subsequence leaves few items out, so its two indices stay close. That bounds the search, and the bound is
    widened until what is found is long enough to justify it.
    """
    places = defaultdict(list)
    for index, item in enumerate(other):
        places[item].append(index)
    ceiling = sum(min(times, len(places.get(item, ()))) for item, times in Counter(one).items())
    assumed = max(0, ceiling - _FIRST_SHORTFALL)
    while len(found := _longest_within(one, places, len(one) - assumed, len(other) - assumed)) < assumed:
        assumed = max(len(found), ceiling - _WIDENING * (ceiling - assumed))
    return found


def _longest_within(
    one: Sequence[Hashable], places: Mapping[Hashable, Sequence[int]], behind: int, ahead: int
) -> list[tuple[int, int]]:
    """Hunt and Szymanski's method, among the pairs whose second index is at most so far behind the first, or ahead."""
    ends: list[int] = []  # for each length, the least second index at which a subsequence ends
    chains: list[Any] = [None]  # and that subsequence, as its last pair and the chain before it
    for index, item in enumerate(one):
        own = places.get(item, ())
        for place in reversed(own[bisect_left(own, index - behind) : bisect_right(own, index + ahead)]):
            length = bisect_left(ends, place)
            if length == len(ends):
                ends.append(place)
                chains.append((index, place, chains[length]))
            elif place < ends[length]:
                ends[length], chains[length + 1] = place, (index, place, chains[length])
    pairs, chain = [], chains[-1]
    while chain is not None:
        index, place, chain = chain
        pairs.append((index, place))
    return pairs[::-1]
