"""What `audit` returns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from decimal import Decimal
from typing import Any

from dpedmodel.formats.table import Table
from dpedmodel.formats.table_writer import write_table
from dpedmodel.formats.text import PathLike
from dpedmodel.model import notebook
from dpedmodel.model.checks import plural
from dpedmodel.scheduling import summary, writing
from dpedmodel.scheduling.breaches import Breach
from dpedmodel.scheduling.judging.achieved import Achieved
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.report import WorstCase
from dpedmodel.scheduling.timeline import Sketch

_MOST_SHOWN = 20


@dataclass(frozen=True)
class Audit:
    """The outcome of `audit`.

    Attributes
    ----------
    breaches
        Every breach of a hard rule, by its first row.
    soft_breaches
        The same for the soft rules, each with its `cost`.
    worst_cases
        For each rule: its `rule`, its `worst` case, and its `cost`.
    cost
        What the soft rules cost together, if there are any; over several orders, the most.
    achieved
        For each ruled column, its `least_gap`, `least_seconds`, `longest_run` and `unevenness`.
    rows
        How many rows the order has, without its empty slots.
    worth
        What its rows are worth, if rows are chosen; over several orders, the least.
    worth_is_time
        Whether that is their duration, in seconds.
    remarks
        The `notes` as data.
    judged
        The file that was judged.
    sketch
        What `plot` is made from.

    Examples
    --------
    >>> found = dm.audit([{"artist": name} for name in "ABA"], "artist", 2)
    >>> found.valid, found.breaches[0].rows
    (False, [1, 3])
    """

    breaches: list[Breach]
    soft_breaches: list[Breach]
    worst_cases: list[WorstCase]
    cost: int | None
    achieved: list[Achieved]
    rows: int
    worth: int | Decimal | None
    worth_is_time: bool
    remarks: list[Remark] = field(repr=False)
    judged: Table = field(repr=False)
    sketch: Sketch = field(repr=False, compare=False)

    @property
    def valid(self) -> bool:
        """Whether all the hard rules hold."""
        return not self.breaches

    @property
    def notes(self) -> list[str]:
        """What was skipped, merged or assumed."""
        return [str(remark) for remark in self.remarks]

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        if self.valid:
            yield f"valid: the order of {plural(self.rows, 'row')} keeps every {'hard rule' if self.cost else 'rule'}"
        else:
            yield f"not valid: {plural(len(self.breaches), 'breach', 'breaches')} in {plural(self.rows, 'row')}"
        yield from _listed(self.breaches)
        if self.soft_breaches:
            yield f"the soft rules have {plural(len(self.soft_breaches), 'breach', 'breaches')}"
            yield from _listed(self.soft_breaches)
        yield from map(summary.on_a_column, self.achieved)
        yield from map(summary.on_a_rule, self.worst_cases)
        if self.worth is not None:
            yield f"worth {summary.as_worth(self.worth, self.worth_is_time)}"
        if self.cost is not None:
            yield f"the soft rules cost {self.cost:,}"

    def _repr_html_(self) -> str:
        rows = [[breach.rule, breach.message] for breach in self.breaches]
        verdict = notebook.line(*next(self._lines()).split(": ", 1))
        return notebook.view(verdict, notebook.table(["rule", "breach"], rows, len(rows)) if rows else "")

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON of `dpedmodel audit`.

        Returns
        -------
        dict
            With every breach, however many.
        """
        return {
            "valid": self.valid,
            "breaches": [breach.to_dict() for breach in self.breaches],
            "soft_breaches": [breach.to_dict() for breach in self.soft_breaches],
            "worst_cases": [{"rule": case.rule, "worst": case.worst, "cost": case.cost} for case in self.worst_cases],
            "cost": self.cost,
            "worth": float(self.worth) if isinstance(self.worth, Decimal) else self.worth,
            "achieved": [asdict(one) for one in self.achieved],
            "notes": self.notes,
        }

    @property
    def table(self) -> Table:
        """The judged file with a column of findings. Those that have no row follow on lines of their own."""
        file, by_number, rowless = self.judged, defaultdict(list), list[str]()
        for breach in (*self.breaches, *self.soft_breaches):
            words = _in_words(breach)
            for number in breach.rows:
                by_number[number].append(words)
            if not breach.rows:
                rowless.append(words)
        row_of = {number: row for row, number in enumerate(file.numbers)}
        numbers = range(file.header_number + 1, max(file.numbers, default=0) + 1)  # blank rows may be empty slots
        rows = file.reordered([*(row_of.get(number, -1) for number in numbers), *[-1] * len(rowless)])
        findings = ["; ".join(by_number.get(number, ())) for number in numbers] + rowless
        return writing.with_a_last_column(
            replace(rows, header=writing.without_repeats(file.header)), "findings", findings
        )

    def save(self, path: PathLike, delimiter: str | None = None, bom: bool = False) -> list[str]:
        """Write the judged order with a column of findings.

        Parameters
        ----------
        path
            A `.csv`, `.tsv` or `.xlsx` file.
        delimiter
            For text, in place of the comma or tab.
        bom
            Whether to mark text as UTF-8, for Excel.

        Returns
        -------
        list of str
            Notes on any cell that had to change.

        Raises
        ------
        InputError
            If the file is one that was read.
        """
        return write_table(self.table, path, delimiter, bom)

    def plot(self, path: PathLike) -> None:
        """Draw a timeline of the order, with a cross on each row that breaks a hard rule.

        Parameters
        ----------
        path
            A `.png` or `.svg` file.
        """
        self.sketch.draw(plural(len(self.breaches), "breach", "breaches"), path)


def _in_words(breach: Breach) -> str:
    words = f"{breach.rule}: {breach.message}"
    return words if breach.cost is None else f"{words}, which costs {breach.cost:,}"


def _listed(breaches: list[Breach]) -> Iterator[str]:
    yield from (f"  {_in_words(breach)}" for breach in breaches[:_MOST_SHOWN])
    if len(breaches) > _MOST_SHOWN:
        yield f"  and {len(breaches) - _MOST_SHOWN:,} more; -o and --json give them all"
