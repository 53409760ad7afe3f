"""Nothing ignores a rule: whatever works on an instance lists the features that it understands, and asks here."""

from __future__ import annotations

from collections.abc import Container

from dpedmodel.model.errors import UnsupportedError
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import KINDS, CountingRule

BASIC = frozenset({"distances", "precoloring", "lists", "demands"})  # everything understands these
WINDOWS_AND_QUOTAS = frozenset({"windows", "quotas"})


def counting() -> set[str]:
    """The features whose rules only count the vertices of some colors."""
    return {key for key, kind in KINDS.items() if issubclass(kind, CountingRule)}


def refusal(instance: Instance, understood: Container[str] = ()) -> str | None:
    """The instance's first feature that is neither basic nor `understood`, in words; or None."""
    for feature in sorted(instance.features - BASIC) if instance.rules else ():
        if feature not in understood:
            return f"it does not understand the rules under {feature!r}"
    return None


def require(name: str, instance: Instance, understood: Container[str] = ()) -> None:
    """Raise `UnsupportedError` for an instance that has any other feature."""
    if reason := refusal(instance, understood):
        raise UnsupportedError(f"{name} does not take this instance: {reason}")
