"""`[[cross]]`: the blocks share each combination of some columns' values equally."""

from __future__ import annotations

from dpedmodel.scheduling.rules.blocks import SharedByBlocks
from dpedmodel.scheduling.rules.keys import WEIGHT, Blank, Key, Wording, texts
from dpedmodel.scheduling.setting.columns import ColumnName


def _crossed(value: object, place: str) -> ColumnName:
    return ColumnName(texts(value, place), crossed=True)


class Cross(SharedByBlocks):
    """Each combination of values in the columns that `column` lists is equally common in each block.

    It needs `blocks`. Rows from `after` are ignored.
    """

    name = "cross"
    keys = (Key("column", _crossed, required=True), WEIGHT)
    wordings = (
        Wording(
            "Crossed in blocks",
            "Each combination of {column} is equally common in each block",
            {"column": Blank("crossed", "column")},
        ),
    )
