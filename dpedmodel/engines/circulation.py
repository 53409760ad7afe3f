"""Circulations as an engine."""

from dpedmodel.engines.protocol import Engine
from dpedmodel.runtime.options import Option
from dpedmodel.sequences import circulations

ENGINE = Engine(
    "circulation",
    "an integer flow through the rules' automata, for paths and cycles whose quotas repeat with a period",
    lambda instance, request: circulations.solve(instance, request.clock, request.seed, request.options["max_arcs"]),
    circulations.refusal,
    options={"max_arcs": Option(circulations.MOST_ARCS, "the largest network to build", most=10**8)},
    isolated=True,
    features=circulations.FEATURES,
)
