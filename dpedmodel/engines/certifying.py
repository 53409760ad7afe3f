"""`certify`: decide an instance, and turn an infeasible verdict into evidence."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dpedmodel.certificates import checking
from dpedmodel.engines.protocol import Request
from dpedmodel.engines.registry import resolve
from dpedmodel.engines.solving import run
from dpedmodel.model import features
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.runtime.clock import Clock


def certify(
    instance: Instance, time_limit: float | None = None, *, progress: Callable[[str], None] | None = None
) -> dict[str, Any] | None:
    """Find evidence that an instance has no coloring, which `check` or the stand-alone checker can confirm.

    Parameters
    ----------
    instance
        The instance.
    time_limit
        Seconds for the whole call.
    progress
        Called with a few words at each new stage.

    Returns
    -------
    dict or None
        A certificate that has passed the checker, as JSON that `save` writes. None if the instance is feasible, or
        if no certificate was found within the time limit and the checker's limit of work.

    Raises
    ------
    InputError
        For bad arguments.
    UnsupportedError
        If the instance has a rule that the checker does not know.

    Examples
    --------
    >>> dm.certify(dm.Instance({"path": 4}, ["a", "b"], 1, demands={"a": 3, "b": 1}))["sentence"]
    "3 vertices must be 'a'; at 1 in any 2, at most 2 fit"
    """
    clock = Clock(time_limit, progress)
    require_instance(instance)
    instance = features.hard_rules_for("certify", instance)
    features.require("certify", instance, checking.FEATURES)
    auto = resolve("auto")
    found = run(instance, auto, Request(clock, 0, auto.options), certifying=True).certificate
    return None if found is None else dict(found)
