"""The 0/1 program as OPB, CPLEX LP, MiniZinc and SMT-LIB 2 text. Variable k is `xk`."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import repeat

from dpedmodel.encodings.zero_one import Program


def commented(mark: str, comments: Iterable[str]) -> Iterator[str]:
    return (f"{mark} {line}\n" for line in comments)


def _wrapped(words: list[str], per_line: int) -> str:
    return "\n  ".join(" ".join(words[at : at + per_line]) for at in range(0, len(words), per_line))


def _names(program: Program) -> Iterator[str]:
    for at in range(1, program.variables + 1, 12):
        yield " " + " ".join(f"x{x}" for x in range(at, min(at + 12, program.variables + 1))) + "\n"


def relations(program: Program) -> Iterator[tuple[str, list[tuple[int, int]], str, int]]:
    """Each row's name, its coefficients with their variables, its relation and its bound."""
    for relation, rows in program.inequalities:
        for variables, weights, least, most in rows:
            terms = list(zip(weights or repeat(1), variables, strict=False))
            yield rows.name, terms, relation, least if relation == ">=" else most


def objective_terms(program: Program, sign: int, otherwise: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Each cost times `sign`, with its variable."""
    return [(sign * cost, variable) for variable, cost in program.objective.items()] or otherwise


def _value(program: Program) -> list[tuple[int, int]]:
    """The terms of a coloring's value, for a format that can maximize."""
    return objective_terms(program, program.choices.instance.sign, [(0, 1)])


def _sense(program: Program) -> str:
    return "maximize" if program.choices.instance.sign < 0 else "minimize"


def opb(program: Program, comments: Iterable[str], strict: bool = False) -> Iterator[str]:
    """The linear format of the pseudo-Boolean competitions, which has only `=` and `>=`.

    clasp 3.3 fails on the header's two newer fields, unless a `*` makes a comment of them; `strict` leaves it out.
    """
    count, equal, largest = 0, 0, max(1, sum(map(abs, program.objective.values())))
    for relation, rows in program.inequalities:
        (lowest, highest), bounds = rows.extremes, rows.least if relation == ">=" else rows.most
        count, equal = count + len(rows), equal + len(rows) * (relation == "=")
        largest = max(largest, int((highest - lowest + abs(bounds)).max()))
    newer = f"{'' if strict else '* '}#equal= {equal} intsize= {largest.bit_length()}"
    yield f"* #variable= {program.variables} #constraint= {count} {newer}\n"
    yield from commented("*", comments)
    if program.objective:
        yield f"min: {' '.join(f'{weight:+} x{x}' for weight, x in objective_terms(program, 1, []))} ;\n"
    for _, terms, relation, bound in relations(program):
        sign = -1 if relation == "<=" else 1
        yield f"{' '.join([f'{sign * w:+} x{x}' for w, x in terms])} {relation.replace('<', '>')} {sign * bound} ;\n"


def _lp_sum(terms: list[tuple[int, int]]) -> str:
    return _wrapped([f"+ x{x}" if w == 1 else f"- x{x}" if w == -1 else f"{w:+} x{x}" for w, x in terms], 12)


def lp(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """The choices first appear in the order of their numbers, so solvers number their columns the same."""
    yield from commented("\\", comments)
    weights, numbers = {x: weight for weight, x in _value(program) if weight}, Counter[str]()
    cost = _lp_sum([(weights.get(x, 0), x) for x in range(1, max(weights) + 1)]) if weights else "0 x1"
    yield f"{_sense(program).title()}\n obj: {cost}\nSubject To\n"
    for name, terms, relation, bound in relations(program):
        yield f" {name}{numbers[name]}: {_lp_sum(terms)} {relation} {bound}\n"
        numbers[name] += 1
    yield "Binary\n"
    yield from _names(program)
    yield "End\n"


def _minizinc_sum(terms: list[tuple[int, int]]) -> str:
    by_weight = defaultdict(list)
    for weight, x in terms:
        by_weight[weight].append(x)
    signs = {1: "+ ", -1: "- "}
    parts = (f"{signs.get(w, f'+ ({w}) * ')}sum(i in {own})(x[i])" for w, own in by_weight.items())
    return " ".join(parts).removeprefix("+ ")


def minizinc(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """It includes no library of globals, and prints the true variables and the color of each vertex."""
    yield from commented("%", comments)
    yield f"array[1..{program.variables}] of var 0..1: x;\n"
    for _, terms, relation, bound in relations(program):
        yield f"constraint {_minizinc_sum(terms)} {relation} {bound};\n"
    colors = program.choices.color
    yield f"array[1..{len(colors)}] of int: color = [\n"
    for at in range(0, len(colors), 30):
        yield " " + "".join(f" {color}," for color in colors[at : at + 30].tolist()) + "\n"
    goal, value = "satisfy", ""
    yield "];\n"
    if program.choices.instance.optimizing:
        yield f"var int: value = {_minizinc_sum(_value(program))};\n"
        goal, value = f"{_sense(program)} value", ', "value = ", show(value), ";\\n"'
    yield f"solve {goal};\n"
    yield 'output ["chosen = ", show([i | i in index_set(x) where fix(x[i]) = 1]), ";\\n",\n'
    yield f'  "coloring = ", show([color[i] | i in index_set(color) where fix(x[i]) = 1]), ";\\n"{value}];\n'


def _smt_number(number: int) -> str:
    return str(number) if number >= 0 else f"(- {-number})"


def _smt_sum(terms: list[tuple[int, int]]) -> str:
    words = [f"(ite x{x} {_smt_number(weight)} 0)" for weight, x in terms]
    return words[0] if len(words) == 1 else f"(+ {' '.join(words)})"


def smtlib(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """Booleans summed in linear integer arithmetic, which every SMT solver reads. An objective is Z3's extension."""
    yield from commented(";", comments)
    yield "(set-info :smt-lib-version 2.6)\n(set-option :produce-models true)\n(set-logic QF_LIA)\n"
    yield from (f"(declare-const x{x} Bool)\n" for x in range(1, program.variables + 1))
    for _, terms, relation, bound in relations(program):
        yield f"(assert ({relation} {_smt_sum(terms)} {_smt_number(bound)}))\n"
    if program.objective:
        yield f"({_sense(program)} {_smt_sum(_value(program))})\n"
    yield "(check-sat)\n" + "(get-objectives)\n" * bool(program.objective) + "(get-value (\n"
    yield from _names(program)
    yield "))\n(exit)\n"
