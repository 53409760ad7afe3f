"""Findings as a person looks for them: by the rows of the judged file, and by positions or dates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from dpedmodel.formats.table import Table
from dpedmodel.model.checks import name_all
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.published.tying import TiedOrder
from dpedmodel.scheduling.remarks import Remark
from dpedmodel.scheduling.report import Finding

_MOST_DATES = 3  # that a message lists


@dataclass(frozen=True, slots=True)
class Breach:
    """One way in which an order breaks a rule.

    Attributes
    ----------
    rule
        The rule, as in "gap in artist".
    rows
        Those to blame, numbered as a spreadsheet shows the judged file. A row that is missing has none.
    facts
        What is wrong, as data: its `sort`, and the facts as fields.
    values
        The values that it is about.
    positions
        The slots of its rows, from 1.
    dates
        Theirs, if the slots are dated.
    earlier_rows
        Those of `after` that it involves.
    table_rows
        The table's own rows that it is about, for a count, a pin or a forbidden slot.
    cost
        What it costs, if the rule is soft.
    order
        Which of several orders has it, from 1.

    Examples
    --------
    >>> dm.audit([{"artist": name} for name in "ABA"], "artist", 2).breaches[0].message
    'A comes again after 1 row, and needs 2 rows (rows 1 and 3)'
    """

    rule: str
    rows: list[int]
    facts: Remark
    values: list[str] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    dates: list[str] = field(default_factory=list)
    earlier_rows: list[int] = field(default_factory=list)
    table_rows: list[int] = field(default_factory=list)
    cost: int | None = None
    order: int | None = None

    @property
    def message(self) -> str:
        """What is wrong, and where."""
        rows = " and ".join(filter(None, [_numbered("earlier row", self.earlier_rows), _numbered("row", self.rows)]))
        if len(self.dates) > _MOST_DATES:
            slots = f"from {self.dates[0]} to {self.dates[-1]}"
        elif self.dates:
            slots = name_all(self.dates)
        else:
            slots = "" if self.positions == self.rows else _numbered("position", self.positions)
        where = "; ".join(filter(None, [rows, slots]))
        return f"{self.facts} ({where})" if where else str(self.facts)

    def to_dict(self) -> dict[str, Any]:
        """Give the breach as JSON.

        Returns
        -------
        dict
            Without the keys that do not apply.
        """
        always = {"rule": self.rule, "rows": self.rows, "message": self.message, "values": self.values}
        further = {key: getattr(self, key) for key in ("dates", "earlier_rows", "table_rows", "cost", "order")}
        given = {key: value for key, value in further.items() if value}
        return always | {"positions": self.positions} | given | {"facts": self.facts.to_dict()}


def _numbered(noun: str, numbers: Sequence[int]) -> str:
    if len(numbers) < 2:
        return f"{noun} {numbers[0]}" if numbers else ""
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"{noun}s {numbers[0]} to {numbers[-1]}"
    return f"{noun}s {name_all([str(number) for number in numbers])}"


def breach_of(finding: Finding, view: OrderView, tied: TiedOrder, file: Table, order: int | None) -> Breach:
    setting, miss = view.setting, finding.miss
    new = sorted({position for position in miss.positions if position >= 0})
    lines = (tied.lines[view.lines[position]] for position in new)
    slots = list(dict.fromkeys(view.slots[position] for position in new)) or [first for first, _ in miss.slots]
    labels = setting.slots.labels if setting.slots is not None else ()
    return Breach(
        rule=finding.rule.title,
        rows=sorted(file.numbers[line] for line in lines if line is not None),
        facts=miss.what,
        values=list(dict.fromkeys(miss.values)),
        positions=[slot + 1 for slot in slots],
        dates=list(dict.fromkeys(labels[slot] for slot in slots)) if labels else [],
        earlier_rows=[setting.history.table.numbers[position] for position in miss.positions if position < 0],
        table_rows=[setting.table.numbers[row] for row in miss.table_rows],
        cost=finding.cost,
        order=order,
    )


class InNoSlot(Remark):
    def __str__(self) -> str:
        return "this row names a slot that there is not"
