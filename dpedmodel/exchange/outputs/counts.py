"""What model counters print, in the styles of the model counting competitions."""

from __future__ import annotations

import re
from typing import NamedTuple

from dpedmodel.exchange.outputs.reports import has_line

_EXACT = re.compile(r"^(?:s p?mc|c s exact \w+ int) +(\d{1,4000}) *$", re.MULTILINE)
_ANY = re.compile(
    r"^(?:s p?mc|c s (?:exact|approx) \w+ [\w-]+) +(\d{1,4000}(?:\.\d*)?(?:[eE]\+?\d{1,6})?) *$", re.MULTILINE
)
_SIGNS_OF_AN_ESTIMATE = r"c s approx .*|c (?:o )?(?:c )?(?:ApproxMC |\[appmc\]).*"


class Count(NamedTuple):
    """`models` is None where the solver gives only an estimate, or counts more than colorings."""

    printed: str
    models: int | None

    @property
    def is_zero(self) -> bool:
        """Even an approximate counter says 0 only of a formula that has no model."""
        return re.fullmatch(r"0[0.]*(?:[eE]\+?\d+)?", self.printed) is not None


def read(text: str) -> Count | None:
    """None if it has no count. `c s type mc` says that the helper variables were counted too."""
    exact = _EXACT.search(text)
    found = exact or _ANY.search(text)
    if found is None:
        return None
    says_exact = exact is not None and exact[0].startswith("c s exact")
    is_estimate = exact is None or (not says_exact and has_line(_SIGNS_OF_AN_ESTIMATE, text))
    return Count(found[1], None if is_estimate or has_line("c s type mc", text) else int(found[1]))
