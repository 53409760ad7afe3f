"""What a schedule came to, in a few lines."""

from __future__ import annotations

from dpedmodel.analysis.sampling import randomness
from dpedmodel.formats.durations import SECOND, written
from dpedmodel.model.checks import name_all, plain, plural
from dpedmodel.scheduling.measures import Achieved
from dpedmodel.scheduling.outcome import Schedule

NOT_EVEN_A_BEST_EFFORT = "even a best effort keeps the pins and the rooms, and none was found that does"


def lines(found: Schedule) -> list[str]:
    if found.table is None:
        return _failure(found)
    costs = [f"{x.rule}: {x.worst}" + ("" if x.cost is None else f"; it costs {x.cost:,}") for x in found.worst_cases]
    if found.cost is not None:
        proof = "proved the least possible" if found.optimal else "the least found; not proved the least"
        costs.append(f"the soft rules cost {found.cost:,}, {proof}")
    return [_success(found, len(found.table.rows)), *map(_achieved, found.achieved), *costs]


def _time(seconds: float) -> str:
    return written(round(seconds * SECOND))


def _gap(found: Schedule, title: str, gap: float) -> str:
    return _time(gap) if title in found.in_time else str(gap)


def _success(found: Schedule, written_rows: int) -> str:
    rows = f"{written_rows // (found.orders or 1) if found.slots is None else found.rows:,} rows"
    line = f"scheduled {plural(found.orders, 'order')} of {rows}" if found.orders else f"scheduled {rows}"
    line += "" if found.total_seconds is None else f" ({_time(found.total_seconds)} in all)"
    line += "" if found.slots is None else f" in {plural(found.slots, 'slot')}"
    gaps = [
        f"gap {_gap(found, title, gap)}" + f" in {plain(title)}" * (len(found.achieved) > 1)
        for title, gap in found.gaps.items()
    ]
    if found.widest is not None and not found.gap_matters:
        line += "; no kind is subject to --gap: each has one row or a gap of its own"
    elif found.violations:
        line += f", with {plural(found.violations, 'violation')}"
    elif gaps:
        line += f" at {name_all(gaps)}"
        if found.widest is not None:
            line += ", proved the widest possible" if found.proved else ", the widest found; not proved the widest"
            line += f" for {plain(found.column)}" * (len(gaps) > 1)
    return line if found.uniform is None else f"{line}; {randomness(found.uniform, found.mixed)}"


def _achieved(one: Achieved) -> str:
    least = (
        one.least_gap
        if one.least_seconds is None
        else f"{_time(one.least_seconds)} ({plural(one.least_gap or 0, 'row')})"
    )
    run = f", longest run {one.longest_run}" * (one.longest_run > 1)
    facts = f"least gap {least}{run}, unevenness {one.unevenness:.3f}"
    return f"{plain(one.column)}: {'no value occurs twice' if one.least_gap is None else facts}"


def _failure(found: Schedule) -> list[str]:
    reason, column = str(found.reason), f"the column {found.column!r}"
    blamed = found.status == "infeasible" and "the column " not in reason and len(found.gaps) < 2
    blamed &= not _lacks_room(found)
    found_lines = [f"{found.status}: {f'in {column}, ' * blamed}{reason}"]
    if found.widest is not None:
        works, gap = "works" if found.proved else "is known to work", _gap(found, found.column, found.widest)
        found_lines.append(f"the widest gap that {works}{f' for {column}' * (len(found.gaps) > 1)} is {gap}")
    elif found.proved:
        found_lines.append(f"no --gap{f' for {column}' * (len(found.gaps) > 1)} works, not even 0")
    advice = "--best-effort gives every row, with the widest gaps that there is room for"
    return found_lines + [advice] * best_effort_would_help(found)


def _lacks_room(found: Schedule) -> bool:
    return found.slots is not None and str(found.reason).startswith(("row ", "the rows "))


def best_effort_would_help(found: Schedule) -> bool:
    return not _lacks_room(found) and NOT_EVEN_A_BEST_EFFORT not in found.notes


def widest_gap(found: Schedule) -> int | str | None:
    """As the option `gap` takes it."""
    if found.widest is None:
        return None
    return _time(found.widest) if found.column in found.in_time else int(found.widest)
