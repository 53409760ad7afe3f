"""Our own algorithms as engines."""

from dpedmodel.algorithms import approx, brute, dp, flow, greedy, list_dp
from dpedmodel.bounds.costs import least_cost
from dpedmodel.engines.protocol import IGNORES_SEED, Engine, Request
from dpedmodel.engines.steps.deciding import usable_as_a_start
from dpedmodel.heuristics.beam import driver
from dpedmodel.heuristics.local import driver as local
from dpedmodel.heuristics.tabu import driver as tabu
from dpedmodel.model import classes
from dpedmodel.model.arrays import Ints
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_STATES
from dpedmodel.model.result import Answer
from dpedmodel.runtime.options import Option

_DEAD_STATES = {"max_states": Option(list_dp.MAX_DEAD_STATES, "the most dead states to remember", most=10**9)}


def _brute(instance: Instance, request: Request) -> Answer:
    if (best := request.best) is None:
        return brute.solve(instance, request.clock)
    best.prove(least_cost(instance))
    least = brute.minimize(instance, request.clock, best.offer)
    if best.coloring is None:
        return brute.NONE_FOUND
    best.prove(least)
    return best.answer()


def _local(instance: Instance, request: Request) -> Answer:
    first = usable_as_a_start(instance, request.start)
    found = local.find_valid(instance, request.clock, request.seed, first=first, **request.options)
    if (best := request.best) is None or found.coloring is None:
        return found
    best.offer(found.coloring)
    least = least_cost(instance)

    def will_do(coloring: Ints) -> bool:
        best.offer(coloring)
        return best.cost == least

    if best.coloring is not None and best.cost != least:
        local.minimize(instance, best.coloring, request.clock, request.seed, request.options["moves"], will_do)
    return best.answer()


BRUTE = Engine(
    "brute",
    "plain exhaustive search",
    _brute,
    watches_clock=True,
    straightened=False,
    features=brute.FEATURES,
    seed_note=IGNORES_SEED,
)
GREEDY = Engine(
    "greedy",
    "the paper's Algorithm 1, for a path precolored only at its ends",
    lambda instance, request: greedy.solve(instance, request.clock),
    greedy.refusal,
    watches_clock=True,
    seed_note=IGNORES_SEED,
)
DP = Engine(
    "dp",
    "the paper's dynamic program over windows and counts, for paths",
    lambda instance, request: dp.solve(instance, request.clock, **request.options),
    dp.refusal,
    options={"max_states": Option(MAX_STATES, "the most states to visit", most=2 * 10**9)},
    seed_note=IGNORES_SEED,
)
LIST_DP = Engine(
    "list-dp",
    "the paper's distance list coloring, for paths without demands",
    lambda instance, request: list_dp.solve(instance, request.clock, **request.options),
    list_dp.refusal,
    options=_DEAD_STATES,
    watches_clock=True,
    seed_note=IGNORES_SEED,
)
APPROX = Engine(
    "approx",
    "the paper's additive approximation, for a path with at least d + 2 colors",
    lambda instance, request: approx.solve(instance, request.clock, **request.options),
    approx.refusal,
    exact=False,
    options=_DEAD_STATES,
    watches_clock=True,
    error_bound=approx.error_bound,
    seed_note=IGNORES_SEED,
)
SEARCH = Engine(
    "search",
    "pace pass and widening beam, for paths and cycles",
    lambda instance, request: driver.solve(instance, request.clock, **request.options),
    classes.on_line,
    exact=False,
    options={"width": Option(driver.MAX_WIDTH, "the widest beam; 0 is the pace pass alone", most=10**7)},
    watches_clock=True,
    seed_note=IGNORES_SEED,
)
LOCAL = Engine(
    "local",
    "local search, for paths and cycles with any rules; it never says infeasible or optimal",
    _local,
    classes.on_line,
    exact=False,
    options={"moves": Option(0, "how many moves to try; 0 chooses by the instance's size")},
    watches_clock=True,
    features=local.FEATURES,
)
TABU = Engine(
    "tabu",
    "tabu search, for any graph; it never says infeasible",
    lambda instance, request: tabu.solve(instance, request.clock, request.seed, **request.options),
    exact=False,
    options={"turns": Option(0, "how many turns its variants get; 0 chooses by the instance's size")},
    watches_clock=True,
)
FLOW = Engine(
    "flow",
    "a maximum flow, for paths and cycles of any length with demands and distances 0 and 1",
    lambda instance, request: flow.solve(instance, request.clock),
    flow.refusal,
    watches_clock=True,
    seed_note=IGNORES_SEED,
)
