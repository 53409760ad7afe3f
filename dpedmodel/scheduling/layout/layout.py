"""`Layout`: a vertex for each place in the slots, and a color for each kind of row."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from dpedmodel.formats.durations import SECOND
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.model.rules.timings import Durations
from dpedmodel.scheduling.layout.date_ruler import DateRuler
from dpedmodel.scheduling.layout.keeping import Keeping
from dpedmodel.scheduling.layout.kinds import Kind, Kinds
from dpedmodel.scheduling.layout.rulers import DurationRuler, RowRuler, Ruler
from dpedmodel.scheduling.lengths import Length
from dpedmodel.scheduling.setting.setting import EMPTY, Setting

MAX_TERMS = 10_000_000  # of the sums that one rule makes


@dataclass(frozen=True, eq=False)
class Layout:
    """`named_times` are all those that the rules speak of."""

    setting: Setting
    kinds: Kinds
    named_times: Sequence[int]

    @property
    def size(self) -> int:
        return self.setting.first_places[-1]

    @cached_property
    def slot_of_vertex(self) -> Sequence[int]:
        if not self.setting.holds_several:
            return range(self.size)
        return [slot for slot, places in enumerate(pairwise(self.setting.first_places)) for _ in range(*places)]

    @cached_property
    def keeping(self) -> Keeping:
        """For an order that is being revised."""
        assert self.setting.published is not None
        return Keeping(self.setting, self.setting.published, self.kinds, self.slot_of_vertex)

    def vertices(self, slots: Spans) -> Spans:
        """Slots past the end have none: a rule may have been read before the length was settled."""
        first_places, end = self.setting.first_places, self.setting.slot_count
        return tuple((first_places[first], first_places[min(stop, end)]) for first, stop in slots if first < end)

    @property
    def all_vertices(self) -> Spans:
        return ((0, self.size),)

    @cached_property
    def barred_share(self) -> float:
        """Of all the pairs of a use and a slot."""
        uses = Counter[Spans]()
        for kind in self.kinds:
            uses[kind.traits.barred] += kind.total
        pairs = sum(times * (stop - first) for barred, times in uses.items() for first, stop in barred)
        return pairs / max(1, self.setting.uses * self.setting.slot_count)

    def by_color(self, of_rows: Sequence[int], kinds: Iterable[Kind] | None = None) -> dict[str, int]:
        """An amount for each row as one for each color, if it is not 0. The kinds must tell such amounts apart."""
        first_rows = ((kind.name, kind.some_row) for kind in (self.kinds if kinds is None else kinds))
        return {color: of_rows[row] for color, row in first_rows if row != EMPTY and of_rows[row]}

    def other_colors(self, colors: Iterable[str]) -> tuple[str, ...]:
        own = set(colors)
        return tuple(kind.name for kind in self.kinds if kind.name not in own)

    def ruler(self, length: Length) -> Ruler:
        return self.in_time if length.in_time else self.in_rows

    @cached_property
    def in_rows(self) -> Ruler:
        """Where slots have room, a row lasts 1, and the empty places between rows last nothing."""
        setting = self.setting
        if not setting.holds_several:
            return RowRuler(self.size, setting.history.size)
        ones = {kind.name: 1 for number, kind in enumerate(self.kinds) if number != self.kinds.empty}
        return DurationRuler(setting, Durations(ones), in_time=False)

    @cached_property
    def in_time(self) -> Ruler:
        setting, unit = self.setting, self._time_unit
        if setting.times:
            return DateRuler(setting, self.slot_of_vertex, unit)
        lengths = {kind.name: kind.traits.duration // unit for kind in self.kinds if kind.traits.duration}
        return DurationRuler(setting, Durations(lengths), in_time=True, unit=unit)

    @cached_property
    def time_step(self) -> int:
        """Every time between two rows is a multiple of this."""
        times = self.setting.times or self.setting.durations or ()
        return math.gcd(*times, *self.setting.history.starts) or SECOND

    @property
    def _time_unit(self) -> int:
        """The instance counts seconds if all its times are whole ones, and otherwise milliseconds."""
        all_at_once = len(set(self.setting.times)) == 1
        return 1 if all_at_once or math.gcd(self.time_step, *self.named_times) % SECOND else SECOND
