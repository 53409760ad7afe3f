"""The global model as MiniZinc and as XCSP3. Vertices are the array `c`, and 0/1 variable k is `xk`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from dpedmodel.encodings.global_model import AllDifferent, Cardinality, Global, GlobalModel, Regular, SlidingSum
from dpedmodel.exchange.writers import commented, objective_terms, relations
from dpedmodel.sequences.automata import REJECTED

_INCLUDED = ("alldifferent", "global_cardinality", "regular", "sliding_sum")
_CONDITIONS = {"=": "eq", "<=": "le", ">=": "ge"}


def _from_1(numbers: Iterable[int]) -> str:
    """MiniZinc's `regular` needs colors that count from 1, and so does its array."""
    return ", ".join(str(number + 1) for number in numbers)


def _minizinc_sum(terms: list[tuple[int, int]]) -> str:
    return f"sum([{', '.join(f'{factor} * x{x}' for factor, x in terms)}])"


def _minizinc_constraint(one: Global, colors: int) -> str:
    if isinstance(one, AllDifferent):
        return f"alldifferent([c[v] | v in [{_from_1(one.vertices)}]])"
    if isinstance(one, Cardinality):
        return f"global_cardinality(c, [{_from_1(range(colors))}], {list(one.totals)})"
    if isinstance(one, SlidingSum):
        flags = f"[bool2int(c[v] in {{{_from_1(one.colors)}}}) | v in [{_from_1(one.vertices)}]]"
        if one.length == len(one.vertices):
            return f"sum({flags}) in {one.least}..{one.most}"
        return f"sliding_sum({one.least}, {one.most}, {one.length}, {flags})"
    if isinstance(one, Regular):
        moves, accepting = one.automaton.moves, one.automaton.accepting
        table = f"[| {' | '.join(map(_from_1, moves))} |]"  # REJECTED becomes its failing state, 0
        word = f"[c[v] | v in [{_from_1(one.vertices)}]]"
        return f"regular({word}, {len(moves)}, {colors}, {table}, 1, {{{_from_1(accepting)}}})"
    return "false"


def minizinc(model: GlobalModel, comments: Iterable[str]) -> Iterator[str]:
    """It prints the color of each vertex, counted from 0."""
    instance, colors, helpers = model.instance, max(1, len(model.instance.colors)), list(model.helpers())
    yield from commented("%", comments)
    yield from (f'include "{name}.mzn";\n' for name in _INCLUDED)
    yield f"array[1..{instance.size}] of var 1..{colors}: c;\n"
    for v, own in enumerate(model.domains, 1):
        yield from [f"constraint c[{v}] in {{{_from_1(own)}}};\n"] * (len(own) < colors)
    yield from (f"constraint {_minizinc_constraint(one, colors)};\n" for one in model.constraints)
    for x, choice in helpers:  # MiniZinc 2.6 loses some sums of variables that are defined by `bool2int`
        yield f"var 0..1: x{x};\n"
        yield from [] if choice is None else [f"constraint x{x} > 0 <-> c[{choice[0] + 1}] = {choice[1] + 1};\n"]
    for _, terms, relation, bound in relations(model.rest):
        yield f"constraint {_minizinc_sum(terms)} {relation} {bound};\n"
    free = ", ".join(f"x{x}" for x, choice in helpers if choice is None)
    search = "int_search(c, dom_w_deg, indomain_min)" + f", int_search([{free}], input_order, indomain_min)" * bool(
        free
    )
    goal, value = "satisfy", ""
    if instance.optimizing:
        yield f"var int: value = {_minizinc_sum(objective_terms(model.rest, instance.sign, []))};\n"
        goal, value = f"{'maximize' if instance.sign < 0 else 'minimize'} value", ', "value = ", show(value), ";\\n"'
    yield f"solve :: seq_search([{search}]) {goal};\n"
    yield f'output ["coloring = ", show([fix(c[v]) - 1 | v in index_set(c)]), ";\\n"{value}];\n'


def _spaced(items: Iterable[object], prefix: str = "", suffix: str = "") -> str:
    return " ".join(f"{prefix}{item}{suffix}" for item in items)


def _vertices(vertices: Iterable[int]) -> str:
    return _spaced(vertices, "c[", "]")


def _weighted(terms: list[tuple[int, int]]) -> str:
    return f"<list> {_spaced((x for _, x in terms), 'x')} </list> <coeffs> {_spaced(w for w, _ in terms)} </coeffs>"


def _copies(number: int, one: Global, model: GlobalModel) -> dict[int, str]:
    """A `Regular` gets a copy in each place that repeats a vertex, or whose vertex lacks a color: ACE takes neither."""
    if not isinstance(one, Regular):
        return {}
    distinct, colors = len(set(one.vertices)), len(model.instance.colors)
    copied = (place for place, v in enumerate(one.vertices) if place >= distinct or len(model.domains[v]) < colors)
    return {place: f"copy{number}_{place}" for place in copied}


def _flags(number: int, one: Global) -> dict[int, str]:
    """For each vertex of a sliding sum, a variable that says whether it counts. ACE fails on many a plain `count`."""
    return {v: f"in{number}_{v}" for v in one.vertices} if isinstance(one, SlidingSum) else {}


def _sliding_sum(number: int, one: SlidingSum) -> Iterator[str]:
    flags, colors = _flags(number, one), ",".join(map(str, one.colors))
    yield from (f"<intension> eq({flag},in(c[{v}],set({colors}))) </intension>" for v, flag in flags.items())
    sides = [("ge", one.least)] * bool(one.least) + [("le", one.most)] * (one.most < one.length)
    for relation, bound in [("eq", one.most)] if one.least == one.most else sides:
        summed = f"<sum> <list> %... </list> <condition> ({relation},{bound}) </condition> </sum>"
        yield f"<group> {summed if one.length > 1 else f'<intension> {relation}(%0,{bound}) </intension>'}"
        for first in range(len(one.vertices) - one.length + 1):
            yield f"  <args> {_spaced(flags[v] for v in one.vertices[first : first + one.length])} </args>"
        yield "</group>"


def _xcsp_constraint(number: int, one: Global, model: GlobalModel) -> Iterator[str]:
    if isinstance(one, AllDifferent):
        yield f"<allDifferent> {_vertices(one.vertices)} </allDifferent>"
    elif isinstance(one, Cardinality):
        values = f"<values> {_spaced(range(len(one.totals)))} </values> <occurs> {_spaced(one.totals)} </occurs>"
        yield f"<cardinality> <list> c[] </list> {values} </cardinality>"
    elif isinstance(one, SlidingSum):
        yield from _sliding_sum(number, one)
    elif isinstance(one, Regular):
        copies, moves, accepting = _copies(number, one, model), one.automaton.moves, one.automaton.accepting
        yield from (f"<intension> eq({copy},c[{one.vertices[place]}]) </intension>" for place, copy in copies.items())
        word = _spaced(copies.get(place, f"c[{v}]") for place, v in enumerate(one.vertices))
        arcs = "".join(f"(q{q},{a},q{to})" for q, own in enumerate(moves) for a, to in enumerate(own) if to != REJECTED)
        ends = f"<start> q0 </start> <final> {_spaced(accepting, 'q')} </final>"
        yield f"<regular> <list> {word} </list> <transitions> {arcs} </transitions> {ends} </regular>"
    else:
        yield "<intension> ne(yes,also) </intension>"


def xcsp3(model: GlobalModel, comments: Iterable[str]) -> Iterator[str]:
    """`yes` and `also` are 1. Solvers need a variable and a constraint, and these two give them that."""
    instance, helpers, alike = model.instance, list(model.helpers()), defaultdict(list)
    yield from (f"<!-- {line.replace('--', '%2D%2D')} -->\n" for line in comments)
    yield f'<instance format="XCSP3" type="{"COP" if instance.optimizing else "CSP"}">\n<variables>\n'
    for v, own in enumerate(model.domains):
        alike[_spaced(own)].append(v)
    if alike:
        domains = "".join(f'  <domain for="{_vertices(own)}"> {values} </domain>\n' for values, own in alike.items())
        yield f'<array id="c" size="[{instance.size}]">\n{domains}</array>\n'
    yield '<var id="yes"> 1 </var>\n<var id="also"> 0 1 </var>\n'
    yield from (f'<var id="x{x}"> 0 1 </var>\n' for x, _ in helpers)
    for number, one in enumerate(model.constraints):
        yield from (f'<var id="{flag}"> 0 1 </var>\n' for flag in _flags(number, one).values())
        every_color = _spaced(range(len(instance.colors)))
        yield from (f'<var id="{copy}"> {every_color} </var>\n' for copy in _copies(number, one, model).values())
    yield "</variables>\n<constraints>\n<intension> eq(yes,also) </intension>\n"
    yield from (
        f"{line}\n" for number, one in enumerate(model.constraints) for line in _xcsp_constraint(number, one, model)
    )
    yield from (f"<intension> eq(x{x},eq(c[{own[0]}],{own[1]})) </intension>\n" for x, own in helpers if own)
    for _, terms, relation, bound in relations(model.rest):
        if len(terms) == 1:
            yield f"<intension> {_CONDITIONS[relation]}(mul(x{terms[0][1]},{terms[0][0]}),{bound}) </intension>\n"
        else:
            yield f"<sum> {_weighted(terms)} <condition> ({_CONDITIONS[relation]},{bound}) </condition> </sum>\n"
    yield "</constraints>\n"
    if instance.optimizing:
        sense, terms = "maximize" if instance.sign < 0 else "minimize", objective_terms(model.rest, instance.sign, [])
        listed = f"{_spaced((x for _, x in terms), 'x')} yes also </list> <coeffs> {_spaced(w for w, _ in terms)} 1 -1"
        yield f'<objectives> <{sense} type="sum"> <list> {listed} </coeffs> </{sense}> </objectives>\n'
    yield "</instance>\n"
