"""Nothing ignores a rule: whatever works on an instance lists the features that it understands, and asks here."""

from __future__ import annotations

import warnings
from collections.abc import Container

from dpedmodel.model.checks import name_all, plural
from dpedmodel.model.errors import InputWarning, UnsupportedError
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import KINDS, CountingRule

BASIC = frozenset({"distances", "precoloring", "lists", "demands"})  # everything understands these
WINDOWS_AND_QUOTAS = frozenset({"windows", "quotas"})
SEQUENCE_RULES = frozenset({"at_least", "streaks", "patterns"})  # the first is a window's
OPTIMIZING = frozenset({"weight", "objective"})
HARD = WINDOWS_AND_QUOTAS | SEQUENCE_RULES | {"linear"}  # the rules that certificates and `count` take
SEARCHED = HARD | {"timings"}  # those that counting bounds and local search take
_IN_WORDS = {
    "at_least": "'at_least' in a window rule",
    "weight": "soft rules, which have a 'weight'",
    "objective": "an 'objective'",
}


def countable() -> set[str]:
    """The features of our own hard rules, and of any other that only counts the vertices of some colors."""
    return {*HARD, *(key for key, kind in KINDS.items() if issubclass(kind, CountingRule))}


def refusal(instance: Instance, understood: Container[str] = ()) -> str | None:
    """The instance's first feature that is neither basic nor `understood`, in words; or None."""
    for feature in sorted(instance.features - BASIC) if instance.rules or instance.objective else ():
        if feature not in understood:
            return f"it does not understand {_IN_WORDS.get(feature, f'the rules under {feature!r}')}"
    return None


def require(name: str, instance: Instance, understood: Container[str] = ()) -> None:
    """Raise `UnsupportedError` for an instance that has any other feature."""
    if reason := refusal(instance, understood):
        raise UnsupportedError(f"{name} does not take this instance: {reason}")


def hard_rules_for(name: str, instance: Instance) -> Instance:
    """The instance for a question that concerns only which colorings are valid, with a warning if it loses any."""
    if instance.optimizing:
        soft = sum(rule.weight is not None for rule in instance.rules)
        left_out = [plural(soft, "soft rule")] * bool(soft) + ["the objective"] * (instance.objective is not None)
        warnings.warn(
            f"{name} concerns the hard rules, and leaves out {name_all(left_out)}", InputWarning, stacklevel=3
        )
    return instance.hard()
