"""The default engine's whole strategy. Every choice rests on the instance's structure."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from dpedmodel.bounds.costs import least_cost
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines.plans import Plan, SideBySide, Solver, Step, Time
from dpedmodel.engines.protocol import Engine, Request
from dpedmodel.engines.steps import deciding, improving, other_rules, solvers
from dpedmodel.engines.steps.deciding import Deciding
from dpedmodel.engines.steps.improving import Improving
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_LISTED, MAX_MODEL_SIZE
from dpedmodel.model.result import Answer
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.options import Option

_GRACE = 0.2  # seconds in which a search usually gets through, and a solver's process would hardly have started


def _from_the_other_rules(job: Deciding, clock: Clock) -> Answer | None:
    return other_rules.decide(job, clock, DECIDING.without_solvers())


DECIDING = Plan[Deciding, Answer](
    "decide",
    [
        Step("the hint", deciding.take_the_hint, when=Deciding.has_a_hint),
        Step("flow", deciding.by_flow, when=Deciding.has_long_stretches),
        Step("greedy", deciding.by_greedy, when=Deciding.suits_greedy),
        Step("counting", deciding.by_counting, when=lambda job: not job.is_a_plain_line()),
        Step("counting and pace", partial(deciding.by_search, rounds=1), when=Deciding.is_a_plain_line),
        Step("flow", deciding.by_flow, when=Deciding.suits_flow),
        Step("dsatur", deciding.by_dsatur, when=Deciding.is_a_plain_graph),
        Step("brief local search", partial(deciding.by_local, per_vertex=50), when=Deciding.is_quickly_mended),
        SideBySide(
            [
                Solver("automata", solvers.through_automata, when=Deciding.has_rules_on_a_line, share=4.0),
                Solver("stretches", solvers.coarse_stretches, when=Deciding.has_overlapping_gaps, share=2.0),
                Solver("sat", solvers.glucose, when=Deciding.is_parallel),
                Solver("the paper's", solvers.whatever_the_length, when=Deciding.is_a_long_plain_line, share=0.7),
                Solver("sat:solver=cadical195", solvers.cadical, when=Deciding.is_parallel),
                Solver("cpsat", solvers.cpsat, share=lambda job: 0.8 if job.has_counts() else 0.3),
                Solver("ilp", solvers.ilp, Deciding.is_parallel, share=lambda job: 0.8 if job.has_counts() else 0.15),
            ],
            wait=_GRACE,
            own_share=Deciding.own_share,
        ),
        Step("without the formulas", _from_the_other_rules, when=Deciding.has_unsearched_rules),
        Step("mending formulas", other_rules.mend_nearby, when=Deciding.has_formulas_to_mend, time=Time(most=5.0)),
        Step("narrow beams", partial(deciding.by_search, rounds=2), when=Deciding.is_a_plain_line),
        Step("local search", partial(deciding.by_local, per_vertex=2000), when=Deciding.is_a_plain_line),
        Step("wide beams", partial(deciding.by_search, rounds=None), when=Deciding.is_a_plain_line),
        Step("clique of colors", deciding.by_clique_of_colors, when=Deciding.has_overlapping_gaps),
        Step("pairs", partial(deciding.by_pairs, per_vertex=5000, work=3e8), when=Deciding.is_all_pairs),
        Step("local search", partial(deciding.by_local, most=1_000_000), when=Deciding.is_a_searched_line),
        Step("beam over groups", deciding.by_group_beam, when=Deciding.is_a_searched_line),
        Step("clique", deciding.by_clique, when=Deciding.is_a_searched_graph),
        Step("tabu", deciding.by_tabu, when=Deciding.is_a_plain_graph),
        Step("counts by region", deciding.by_region_counts, when=Deciding.has_many_under_quotas, time=Time(most=3.0)),
        Step("pairs at length", partial(deciding.by_pairs, per_vertex=500_000), when=Deciding.is_all_pairs),
        Step("long local search", deciding.by_local, when=Deciding.is_a_searched_line),
    ],
    passes_over_limits=True,
)

TOO_LONG_TO_LIST = Plan[Deciding, Answer](
    "decide",
    [
        Step("flow", deciding.by_flow, when=Deciding.suits_flow),
        Step("counting", deciding.by_counting),
        Step("parikh", deciding.by_parikh),
    ],
)

_FIRST_IMPROVEMENTS: list[Step[Improving, Answer]] = [
    Step("every coloring", improving.try_every_coloring, when=Improving.has_few_colorings),
    Step("full batches", improving.start_in_batches, when=Improving.has_batches),
    Step("distances as hard", improving.try_distances_as_hard, when=Improving.has_only_soft_distances),
]

OPTIMIZING = Plan[Improving, Answer](
    "optimize",
    [
        *_FIRST_IMPROVEMENTS,
        Step("brief descent", partial(improving.descend, per_vertex=100), when=Improving.is_searched),
        SideBySide(
            [
                Solver("walks", partial(solvers.priced_walks, beams=24), when=Improving.suits_walks, share=4.0),
                Solver("cpsat", solvers.cpsat, when=Improving.has_time_for_cpsat, share=1.5, restarts=True),
                Solver("sat", solvers.glucose, when=Improving.suits_every_solver, share=0.7),
                Solver("ilp", solvers.ilp, when=Improving.suits_every_solver, share=0.3),
            ],
            wait=Improving.wait_for_solvers,
            own_share=Improving.own_share,
        ),
        Step("descent", improving.descend_beside_solvers, when=Improving.is_searched),
    ],
    is_done=Improving.is_settled,
    passes_over_limits=True,
)

OPTIMIZING_REPEATABLY = Plan[Improving, Answer](
    "optimize",
    [
        *_FIRST_IMPROVEMENTS,
        Step("brief descent", partial(improving.descend, per_vertex=4000), when=Improving.is_searched),
        Step("brief cpsat", partial(improving.by_cpsat, effort=2), when=Improving.suits_a_brief_cpsat),
        Step("walks", partial(improving.by_walks, beams=4), when=Improving.suits_walks),
        Step("descent", improving.descend, when=Improving.is_searched),
        Step("cpsat", improving.by_cpsat, when=Improving.must_prove),
    ],
    is_done=Improving.is_settled,
    passes_over_limits=True,
)


def solve(instance: Instance, request: Request) -> Answer:
    """With an objective, our searches find, the exact engines prove, and all share one incumbent."""
    if (best := request.best) is None:
        return _decide(instance, request)
    best.prove(least_cost(instance), "bounds")
    if best.coloring is None:
        first = _decide(instance.hard(), replace(request, best=None))
        if first.coloring is None:
            return first
        best.offer(first.coloring, first.engine or "")
    must_repeat = request.options["workers"] == 1 or not request.options["prove"]
    (OPTIMIZING_REPEATABLY if must_repeat else OPTIMIZING).follow(Improving(instance, request), request.clock)
    return replace(best.answer(), engine=best.by)


def _decide(instance: Instance, request: Request) -> Answer:
    plan = TOO_LONG_TO_LIST if instance.size > MAX_LISTED else DECIDING
    answer = plan.follow(Deciding(instance, request), request.clock)
    assert answer is not None
    return answer


ENGINE = Engine(
    "auto",
    "the default: bounds and cheap steps, then our searches beside SAT, CP-SAT and ILP",
    solve,
    options={
        "workers": Option(0, "cores to use; 0 is all, and 1 goes step by step, with reproducible results", most=256),
        "prove": Option(True, "with an objective, go on until a proof; off stops after a fixed amount of work"),
        "max_size": Option(MAX_MODEL_SIZE, "the largest model to build, in terms or clauses"),
        "memory": Option(0, "MB for the solvers together; 0 is half of the machine's"),
    },
    watches_clock=True,
    seed_note="ignores the seed in its first steps, which decide most paths",
    features=STATED,
)
