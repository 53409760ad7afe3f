"""What a schedule came to, in a few lines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from dpedmodel.analysis.sampling import randomness
from dpedmodel.formats.durations import SECOND, written
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.scheduling.judging.achieved import Achieved
from dpedmodel.scheduling.outcome import Schedule
from dpedmodel.scheduling.report import WorstCase

_MOST_CHANGES = 16


def lines(found: Schedule) -> list[str]:
    return list(_on_no_order(found) if found.table is None else _on_an_order(found, len(found.table.rows)))


def _on_an_order(found: Schedule, written_rows: int) -> Iterator[str]:
    headline = f"scheduled {_what_was_scheduled(found, written_rows)}{_how_it_is_spaced(found)}"
    yield headline if found.uniform is None else f"{headline}; {randomness(found.uniform, found.mixed)}"
    yield from map(on_a_column, found.achieved)
    if found.blocks > 1:
        yield on_blocks(found.blocks, found.blocks_share)
    yield from map(on_a_rule, found.worst_cases)
    if found.worth is not None:
        yield _on_the_worth(found, found.worth)
    if found.cost is not None:
        proof = "proved the least possible" if found.optimal else "the least found; not proved the least"
        yield f"the soft rules cost {found.cost:,}, {proof}"
    if found.kept is not None:
        yield from _on_the_changes(found)


def on_what_is_kept(found: Schedule) -> str:
    words = f"kept {found.kept:,} of {plural(found.published or 0, 'published row')}"
    words += f" ({found.frozen:,} frozen)" if found.frozen else ""
    if not found.changed:
        return f"{words}; nothing changes"
    if found.kept_bound == found.kept:
        words += ", proved the most possible"
    elif found.kept_bound is not None:
        words += ", the most found; not proved the most"
    amounts = Counter(one.change for one in found.changed)
    return f"{words}; {', '.join(f'{amounts[verb]:,} {verb}' for verb in ('moved', 'came', 'went') if amounts[verb])}"


def _on_the_changes(found: Schedule) -> Iterator[str]:
    yield on_what_is_kept(found)
    yield from (f"  {one}" for one in found.changed[:_MOST_CHANGES])
    if (more := len(found.changed) - _MOST_CHANGES) > 0:
        yield f"  and {more:,} more; --changes FILE lists them all"


def _on_the_worth(found: Schedule, worth: int | Decimal) -> str:
    words = f"worth {as_worth(worth, found.worth_is_time)}"
    if found.worth_bound == worth:
        words += ", proved the most possible"
    elif found.worth_bound is not None:
        words += f", the most found; none above {as_worth(found.worth_bound, found.worth_is_time)}"
    left_out = sum(row[-1] for row in found.left_out.rows) if found.left_out else 0
    return f"{words}; {left_out:,} left out"


def as_worth(worth: int | Decimal, is_time: bool) -> str:
    return _time(worth) if is_time else f"{worth:,}"


def _what_was_scheduled(found: Schedule, written_rows: int) -> str:
    words = f"{written_rows // (found.orders or 1) if found.slots is None else found.rows:,} rows"
    if found.orders:
        words = f"{plural(found.orders, 'order')} of {words}"
    if found.total_seconds is not None:
        words += f" ({_time(found.total_seconds)} in all)"
    if found.slots is not None:
        words += f" in {plural(found.slots, 'slot')}"
    return words


def _how_it_is_spaced(found: Schedule) -> str:
    if found.widest is not None and not found.gap_matters:
        return "; no kind is subject to --gap: each has one row or a gap of its own"
    if found.violations:
        return f", with {plural(found.violations, 'violation')}"
    if not found.gaps:
        return ""
    gaps = [f"gap {_gap(found, title, gap)}" for title, gap in found.gaps.items()]
    if len(found.achieved) > 1:
        gaps = [f"{gap} in {plain(title)}" for gap, title in zip(gaps, found.gaps, strict=True)]
    words = f" at {name_all(gaps)}"
    if found.widest is not None:
        words += ", proved the widest possible" if found.proved else f", the widest found; {_none_above(found)}"
        if len(gaps) > 1:
            words += f" for {plain(found.column)}"
    return words


def _none_above(found: Schedule) -> str:
    return f"none above {_gap(found, found.column, found.widest_bound or 0)}"


def on_a_column(one: Achieved) -> str:
    if one.least_gap is None:
        return f"{plain(one.column)}: no value occurs twice"
    facts = [f"least gap {one.least_gap}", f"unevenness {one.unevenness:.3f}"]
    if one.least_seconds is not None:
        facts[0] = f"least gap {_time(one.least_seconds)} ({plural(one.least_gap, 'row')})"
    if one.longest_run > 1:
        facts.insert(1, f"longest run {one.longest_run}")
    return f"{plain(one.column)}: {', '.join(facts)}"


def on_blocks(blocks: int, shared: list[str]) -> str:
    if not shared:
        return f"the {blocks:,} blocks share no column; --blocks-by names one"
    return f"the {blocks:,} blocks share the values of {name_all([plain(title) for title in shared])}"


def on_a_rule(case: WorstCase) -> str:
    line = f"{case.rule}: {case.worst}"
    return line if case.cost is None else f"{line}; it costs {case.cost:,}"


def _on_no_order(found: Schedule) -> Iterator[str]:
    yield f"{found.status}: {found.cause or found.reason}"
    for_column = f" for the column {found.column!r}" if len(found.gaps) > 1 else ""
    if found.widest is not None:
        works = "works" if found.proved else "is known to work"
        words = f"the widest gap that {works}{for_column} is {_gap(found, found.column, found.widest)}"
        yield words if found.proved else f"{words}; {_none_above(found)}"
    elif found.proved:
        yield f"no --gap{for_column} works, not even 0"
    if found.offers_choosing:
        yield "--choose places the rows of the greatest worth that fit, and --left-out lists the others"
    if found.offers_best_effort:
        yield "--best-effort gives every row, with the widest gaps that there is room for"


def _time(seconds: float | Decimal) -> str:
    return written(round(seconds * SECOND))


def _gap(found: Schedule, title: str, gap: float) -> str:
    return _time(gap) if title in found.in_time else str(gap)


def widest_as_an_option(found: Schedule) -> int | str | None:
    if found.widest is None:
        return None
    return _time(found.widest) if found.column in found.in_time else int(found.widest)
