"""A common subsequence as rows: one unit of flow through a grid, whose nodes count the items and vertices passed."""

from collections import defaultdict
from collections.abc import Iterator

from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.rules.subsequences import Subsequence


def rows(rules: list[Subsequence], variables: Variables) -> Iterator[Rows]:
    for rule in rules:
        variables.charge(8 * rule.model_size(variables.instance.size))
        yield Rows.listed("subsequence", list(_flow(rule, variables)))


def _flow(rule: Subsequence, variables: Variables) -> Iterator[Row]:
    """A step passes an item, a vertex, or one of each that meet. A path that meets enough stays near the diagonal."""
    items, size = len(rule.items), variables.instance.size
    behind, ahead = items - rule.assumed, size - rule.assumed
    if min(behind, ahead) < 0:
        yield Row([], None, least=1)
        return
    has_group = [variables.by_vertex(group) for group in rule.groups]
    arriving: dict[tuple[int, int], list[int]] = defaultdict(list)
    # For the variable of a vertex and a group, the steps that need it.
    meetings: dict[int, list[int]] = defaultdict(list)
    for item in range(items + 1):
        for vertex in range(max(0, item - behind), min(size, item + ahead) + 1):
            steps = {}
            if item < items and vertex > item - behind:
                steps[item + 1, vertex] = variables.one_more()
            if vertex < min(size, item + ahead):
                steps[item, vertex + 1] = variables.one_more()
            if item < items and vertex < size and (needed := has_group[rule.items[item]][vertex]):
                steps[item + 1, vertex + 1] = variables.one_more()
                meetings[needed].append(steps[item + 1, vertex + 1])
            for node, step in steps.items():
                arriving[node].append(step)
            into = arriving.pop((item, vertex), [])
            supply = ((item, vertex) == (0, 0)) - ((item, vertex) == (items, size))
            yield Row([*steps.values(), *into], [1] * len(steps) + [-1] * len(into), supply, supply)
    for needed, own in meetings.items():
        yield Row([*own, needed], [1] * len(own) + [-1], most=0)
    met = [step for own in meetings.values() for step in own]
    yield from variables.bounded(Row(met, None, least=rule.at_least), rule.weight)
