"""`--blocks` and `--blocks-by`: blocks of equal length share each value of a column equally."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Self

from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_SLOTS, require_at_most
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.lengths import Extent
from dpedmodel.scheduling.remarks import Notes, Remark
from dpedmodel.scheduling.rules.shares import Part, SharedAmongParts
from dpedmodel.scheduling.setting.setting import Setting


class SharedByBlocks(SharedAmongParts):
    name = "blocks"

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        require_blocks(setting, self.source)
        require_at_most(setting.blocks * len(self.column_in(setting).repeated_values), MAX_SLOTS, "blocks x values")
        return super().in_setting(setting, notes)

    def parts(self, setting: Setting) -> Sequence[Part]:
        spans = enumerate(setting.block_spans, 1)
        return [Part(str(number), f"in block {number}", (span,), Fraction(1, setting.blocks)) for number, span in spans]

    def worst(self, views: Sequence[OrderView]) -> Remark:
        counts = (len(own) for view in views for _, by_block in self.positions_by_part(view) for own in by_block)
        return CountsByBlock(self.column.crossed, Extent.of(counts))


def require_blocks(setting: Setting, place: str) -> None:
    if setting.blocks == 1:
        raise InputError(f"{place}: this rule is about blocks, so give --blocks N too")


class CountsByBlock(Remark):
    of_combinations: bool
    times: Extent

    def __str__(self) -> str:
        return f"each {'combination' if self.of_combinations else 'value'} occurs {self.times} times in each block"
