"""What counting says about windows, quotas and timings. Nothing here depends on the number of vertices."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from dpedmodel.model.checks import name_all, plural
from dpedmodel.model.graphs import Cycle, Graph, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.timings import Durations, Timing
from dpedmodel.model.rules.windows import Window

_MOST_ADDED = 8  # terms of a sum in a sentence


def refute(instance: Instance) -> str | None:
    """A rule that the totals, or the number of vertices, rule out."""
    for window in instance.windows:
        least, fit = total_range(instance, window.colors)[0], room(instance.graph, window.at_most, window.length)
        if least > fit:
            needed = f"{plural(least, 'vertex', 'vertices')} must be {window.group}"
            return f"{window.title}: {needed}; at {window.at_most:,} in any {window.length:,}, at most {fit:,} fit"
        if least_lack(instance, window):
            most = total_range(instance, window.colors)[1]
            return f"{window.title}: {window.sentence(instance)}, and {most:,} in all are too few for that"
    for quota in instance.quotas:
        if least_miss(instance, quota):
            least, most = _quota_range(instance, quota)
            leaves = f"at least {least:,}" if quota.at_least <= most else f"at most {most:,}"
            return f"{quota.title}: {quota.sentence(instance)}, but the counts make that {leaves}"
    for rule, time, there in timings_short_of_time(instance):
        return f"{rule.title}: {rule.sentence(instance)}; that takes {time:,} in all, and there is only {there:,}"
    return next((sentence for _, sentence in quotas_past_a_total(instance)), None)


def timings_short_of_time(instance: Instance) -> Iterator[tuple[Timing, int, int]]:
    """On one path or a cycle, the hard timings whose least times add up to more than there is; and the two sums."""
    totals, graph, whole = instance.totals, instance.graph, dict[Durations, int]()
    if totals is None or (isinstance(graph, Paths) and not graph.single):
        return
    for rule in (rule for rule in instance.timings if rule.weight is None):
        lasts, count = rule.durations.by_name, sum(totals[name] for name in rule.colors)
        if rule.durations not in whole:
            whole[rule.durations] = sum(time * totals[name] for name, time in lasts.items())
            whole[rule.durations] += sum(rule.durations.by_vertex)
        there = whole[rule.durations]
        if rule.nth == 1 and not rule.from_start:
            there -= sum(lasts.get(name, 0) * totals[name] for name in rule.colors)
        clocks_end_to_end = (count - (not isinstance(graph, Cycle))) // rule.nth
        if count > rule.nth and clocks_end_to_end * rule.at_least > there:
            yield rule, clocks_end_to_end * rule.at_least, there


def quotas_past_a_total(instance: Instance) -> Iterator[tuple[list[int], str]]:
    """Quotas on the same colors and on different vertices, whose bounds together miss those colors' total.

    Each finding has the quotas' numbers, and a sentence.
    """
    by_colors = defaultdict(list)
    for number, quota in enumerate(instance.quotas):
        if quota.spans is not None:
            by_colors[frozenset(quota.colors)].append(number)
    for numbers in (numbers for numbers in by_colors.values() if len(numbers) > 1):
        quotas = {number: instance.quotas[number] for number in numbers}
        first = quotas[numbers[0]]
        fewest, most = total_range(instance, first.colors)
        if sum(quota.at_least for quota in quotas.values()) > most:
            needy = _disjoint(quotas, {number: quota.at_least for number, quota in quotas.items()})
            if sum(needs := [quotas[number].at_least for number in needy]) > most:
                ask = f"ask for at least so many vertices to be {first.group}"
                yield needy, f"{_titles(quotas, needy)} {ask}: {_added(needs)} is more than {most:,}"
        barred = {k: _size(quota) - quota.at_most for k, quota in quotas.items() if quota.at_most is not None}
        if instance.size - sum(amount for amount in barred.values() if amount > 0) < fewest:
            strict = _disjoint(quotas, barred)
            elsewhere = instance.size - sum(_size(quotas[number]) for number in strict)
            if (
                sum(rooms := [quotas[number].at_most or 0 for number in strict] + [elsewhere] * bool(elsewhere))
                < fewest
            ):
                leave = f"{'and the other vertices ' * bool(elsewhere)}leave room for so many to be {first.group}"
                yield strict, f"{_titles(quotas, strict)} {leave}: {_added(rooms)} is less than {fewest:,}"


def _size(quota: Quota) -> int:
    return sum(stop - first for first, stop in quota.spans or ())


def _titles(quotas: Mapping[int, Quota], numbers: Sequence[int]) -> str:
    return name_all([quotas[number].title for number in numbers])


def _added(amounts: Sequence[int]) -> str:
    return (
        " + ".join(f"{amount:,}" for amount in amounts) if len(amounts) <= _MOST_ADDED else f"in all {sum(amounts):,}"
    )


def _disjoint(quotas: Mapping[int, Quota], worth: Mapping[int, int]) -> list[int]:
    """The numbers of quotas that share no vertex, taken greedily by their worth for each vertex."""
    taken, ends, useful = [], list[int](), [number for number in worth if worth[number] > 0]
    for number in sorted(useful, key=lambda number: -Fraction(worth[number], max(1, _size(quotas[number])))):
        spans = quotas[number].spans or ()
        places = [(bisect_right(ends, first), bisect_left(ends, stop)) for first, stop in spans]
        if all(before == after and before % 2 == 0 for before, after in places):
            taken.append(number)
            for span, (place, _) in zip(reversed(spans), reversed(places), strict=True):
                ends[place:place] = span
    return sorted(taken)


def total_range(instance: Instance, colors: Sequence[str]) -> tuple[int, int]:
    """The fewest and the most vertices that take one of these distinct colors, by the demands alone."""
    if instance.totals is not None:
        return (sum(instance.totals[name] for name in colors),) * 2
    return instance.size * (len(colors) == len(instance.colors)), instance.size * bool(colors)


def _lengths(graph: Graph) -> Counter[int]:
    return Counter(graph.lengths if isinstance(graph, Paths) else [graph.size])


def room(graph: Graph, at_most: int, length: int) -> int:
    """How many vertices fit under a window rule."""
    at_most = min(at_most, length)
    if isinstance(graph, Cycle) and length <= graph.size:
        return at_most * graph.size // length
    return sum(k * (at_most * (n // length) + min(at_most, n % length)) for n, k in _lengths(graph).items())


def load(instance: Instance, window: Window) -> float:
    """The share of a window rule's room that its colors need."""
    return total_range(instance, window.colors)[0] / max(1, room(instance.graph, window.at_most, window.length))


def least_excess(instance: Instance, window: Window) -> int:
    """A lower bound on a window rule's summed excess.

    On one path, the windows that start at each remainder modulo their length are disjoint, and hold all but a few uses.
    """
    graph, n, most, length = instance.graph, instance.size, window.at_most, window.length
    uses = total_range(instance, window.colors)[0]
    over = uses - room(graph, most, length)
    if isinstance(graph, Cycle) and length <= n:
        return max(0, uses * length - most * n)
    if over <= 0 or length > n or (isinstance(graph, Paths) and not graph.single):
        return max(0, over)
    return max(over, sum(max(0, uses - n + (n - start) // length * (length - most)) for start in range(length)))


def least_lack(instance: Instance, window: Window) -> int:
    """A lower bound on how far a window rule's `at_least` is missed, in all. A use is in at most `length` windows."""
    graph, length, uses = instance.graph, window.length, total_range(instance, window.colors)[1]
    if not window.at_least:
        return 0
    whole = {n: k for n, k in _lengths(graph).items() if n >= length}
    windows = sum(k * (n if isinstance(graph, Cycle) else n - length + 1) for n, k in whole.items())
    disjoint = sum(k * (n // length) for n, k in whole.items())
    return max(0, windows * window.at_least - min(uses, windows) * length, disjoint * window.at_least - uses)


def _quota_range(instance: Instance, quota: Quota) -> tuple[int, int]:
    inside = sum(stop - first for first, stop in quota.spans_in(instance.graph))
    least, most = total_range(instance, quota.colors)
    return max(0, least - (instance.size - inside)), min(most, inside)


def least_miss(instance: Instance, quota: Quota) -> int:
    """A lower bound on how far a quota is missed."""
    least, most = _quota_range(instance, quota)
    return max(0, quota.at_least - most, 0 if quota.at_most is None else least - quota.at_most)
