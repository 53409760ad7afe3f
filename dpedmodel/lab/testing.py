"""An assertion for users' own test suites."""

from __future__ import annotations

import json
from dataclasses import replace

from dpedmodel.engines.registry import EngineLike, resolve
from dpedmodel.lab.crosscheck.judging import judge
from dpedmodel.model.instance import Instance


def assert_correct(engine: EngineLike, instance: Instance, time_limit: float = 10.0) -> str:
    """Test an engine on one instance against the oracles.

    Parameters
    ----------
    engine
        As for `solve`.
    instance
        The instance.
    time_limit
        Seconds, after which the engine has hung.

    Returns
    -------
    str
        Its status. "unknown" and "unsupported" are not wrong, so assert on this if the engine must decide.

    Raises
    ------
    AssertionError
        If the engine is wrong, crashes or hangs.

    Examples
    --------
    >>> assert_correct("greedy", dm.Instance({"path": 2}, ["a"], 1, demands={"a": 2}))
    'infeasible'
    """
    __tracebackhide__ = True
    chosen = resolve(engine)
    if not chosen.built_in and not chosen.engine.features:  # to pass such an instance is to ask for its rules
        chosen = replace(chosen, engine=replace(chosen.engine, features=instance.features))
    outcomes, faults = judge(instance, [chosen], [resolve("sat")], time_limit)
    for fault in faults:
        raise AssertionError(f"{fault.engine}: {fault.kind}: {fault.message}\n{json.dumps(instance.to_dict())}")
    return outcomes[chosen.label].status
