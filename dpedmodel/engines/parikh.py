"""The FPT algorithm as an engine."""

from dpedmodel.algorithms import parikh
from dpedmodel.algorithms.automata.coloring import MAX_TRANSITIONS
from dpedmodel.engines.protocol import Engine
from dpedmodel.runtime.options import Option

ENGINE = Engine(
    "parikh",
    "the paper's FPT algorithm, for paths of any length with few colors and precolored vertices",
    lambda instance, request: parikh.solve(instance, request.clock, request.seed, **request.options),
    parikh.refusal,
    options={"max_size": Option(MAX_TRANSITIONS, "the most transitions in the automaton")},
)
