"""`[[window]]` with a `sum`: what a column adds up to in any stretch of rows, or of the slots' time."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import Self

from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import merged
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.remarks import Notes
from dpedmodel.scheduling.rules.keys import SPAN, SUM, VALUE, WEIGHT, Key, column_name, number
from dpedmodel.scheduling.rules.summing import Period, Summing
from dpedmodel.scheduling.setting.setting import Setting


class SumInAnyWindow(Summing, is_an_entry=False):
    name = "window"
    keys = (Key("column", column_name), VALUE, WEIGHT, Key("at_least", number), Key("at_most", number), SPAN, SUM)

    span: Length

    @property
    def lengths(self) -> Iterable[Length]:
        return [self.span]

    def in_setting(self, setting: Setting, notes: Notes) -> Self:
        setting.require_time(self.span, self.place)
        if self.span.in_time and not setting.times:
            raise InputError(
                f"{self.place}: a sum needs windows that lie still, and one in time moves with the rows' durations; "
                "give a number of rows, or slots with dates"
            )
        if not self.span.in_time and setting.holds_several:
            raise InputError(
                f"{self.place}: a sum needs windows that lie still, and one of rows moves with what the slots hold; "
                'give a time, or a [[limit]] with per = "slot"'
            )
        return super().in_setting(setting, notes)

    def periods(self, setting: Setting) -> Sequence[Period]:
        return list(self._in_time(setting) if self.span.in_time else self._in_rows(setting))

    def _in_rows(self, setting: Setting) -> Iterator[Period]:
        """If all the rows are too few for a window, they are one, to which only `at_most` applies."""
        size, earlier, length = setting.slot_count, setting.history.size, self.span.amount
        least, most = self.scaled(self.at_least), self.scaled(self.at_most)
        if length > earlier + size:
            yield Period("in all", ((0, size),), None, most, range(-earlier, 0))
            return
        for first in range(size) if setting.cyclic else range(max(-earlier, 1 - length), size - length + 1):
            slots = merged([(max(0, first), min(size, first + length)), (0, first + length - size)])
            where = f"in the {self.span.in_words} up to {setting.naming_slot((first + length - 1) % size)}"
            yield Period(where, slots, least, most, range(first, 0), is_lenient=first < 0)

    def _in_time(self, setting: Setting) -> Iterator[Period]:
        """For `at_most`, a window ends with each time of the slots.

        For `at_least`, one starts at the very beginning, and one just after each time. It counts if it is whole.
        """
        times, earlier, length = setting.times, setting.history.starts[:-1], self.span.amount

        def window(since: int, until: int, least: int | None, most: int | None) -> Period:
            first, stop = bisect_left(times, since), bisect_left(times, until + 1)
            where = f"in the {self.span} {'up to' if least is None else 'that reach'} {setting.naming_slot(stop - 1)}"
            had = range(bisect_left(earlier, since) - len(earlier), 0)
            return Period(where, merged([(first, stop)]), least, most, had, is_lenient=since < 0)

        for time in dict.fromkeys(times) if self.at_most is not None else ():
            yield window(time - length + 1, time, None, self.scaled(self.at_most))
        opens = dict.fromkeys([min(earlier, default=0), *(time + 1 for time in (*earlier, *times))])
        for since in opens if self.at_least else ():
            if 0 <= since + length - 1 <= times[-1]:
                yield window(since, since + length - 1, self.scaled(self.at_least), None)
