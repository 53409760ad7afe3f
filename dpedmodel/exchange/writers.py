"""The 0/1 program as OPB, CPLEX LP, MiniZinc and SMT-LIB 2 text. Variable k is `xk`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from dpedmodel.encodings.zero_one import Program


def _commented(mark: str, comments: Iterable[str]) -> Iterator[str]:
    return (f"{mark} {line}\n" for line in comments)


def _wrapped(words: list[str], per_line: int) -> str:
    return "\n  ".join(" ".join(words[at : at + per_line]) for at in range(0, len(words), per_line))


def _names(program: Program) -> Iterator[str]:
    for at in range(1, program.variables + 1, 12):
        yield " " + " ".join(f"x{x}" for x in range(at, min(at + 12, program.variables + 1))) + "\n"


def opb(program: Program, comments: Iterable[str], strict: bool = False) -> Iterator[str]:
    """The linear format of the pseudo-Boolean competitions, which has only `=` and `>=`.

    clasp 3.3 fails on the header's two newer fields, unless a `*` makes a comment of them; `strict` leaves it out.
    """
    equal = sum(len(rows) for rows in program.families if rows.exact)
    largest = max(int((rows.hi - rows.lo + abs(rows.bound)).max(initial=1)) for rows in program.families)
    newer = f"{'' if strict else '* '}#equal= {equal} intsize= {largest.bit_length()}"
    yield f"* #variable= {program.variables} #constraint= {program.stats['constraints']} {newer}\n"
    yield from _commented("*", comments)
    for rows in program.families:
        sign, relation = (1, "=") if rows.exact else (-1, ">=")
        for terms, bound in rows:
            words = [f"{'+1' if x * sign > 0 else '-1'} x{abs(x)}" for x in terms]
            yield f"{' '.join(words)} {relation} {sign * bound} ;\n"


def lp(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """Variables first appear in the order of their numbers, so solvers number their columns the same."""
    yield from _commented("\\", comments)
    yield "Minimize\n obj: 0 x1\nSubject To\n"
    for rows in program.families:
        for k, (terms, bound) in enumerate(rows):
            words = [f"+ x{x}" if x > 0 else f"- x{-x}" for x in terms]
            yield f" {rows.name}{k}: {_wrapped(words, 12)} {'=' if rows.exact else '<='} {bound}\n"
    yield "Binary\n"
    yield from _names(program)
    yield "End\n"


def minizinc(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """It includes no library of globals, and prints the true variables and the color of each vertex."""
    yield from _commented("%", comments)
    yield f"array[1..{program.variables}] of var 0..1: x;\n"
    for rows in program.families:
        for terms, bound in rows:
            plus, minus = [x for x in terms if x > 0], [-x for x in terms if x < 0]
            total = f"sum(i in {plus})(x[i])" + (f" - sum(i in {minus})(x[i])" if minus else "")
            yield f"constraint {total} {'=' if rows.exact else '<='} {bound};\n"
    colors = program.choices.color
    yield f"array[1..{len(colors)}] of int: color = [\n"
    for at in range(0, len(colors), 30):
        yield " " + "".join(f" {color}," for color in colors[at : at + 30].tolist()) + "\n"
    yield "];\nsolve satisfy;\n"
    yield 'output ["chosen = ", show([i | i in index_set(x) where fix(x[i]) = 1]), ";\\n",\n'
    yield '  "coloring = ", show([color[i] | i in index_set(color) where fix(x[i]) = 1]), ";\\n"];\n'


def smtlib(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """Booleans summed in linear integer arithmetic, which every SMT solver reads."""
    yield from _commented(";", comments)
    yield "(set-info :smt-lib-version 2.6)\n(set-option :produce-models true)\n(set-logic QF_LIA)\n"
    yield from (f"(declare-const x{x} Bool)\n" for x in range(1, program.variables + 1))
    for rows in program.families:
        for terms, bound in rows:
            words = [f"(ite x{x} 1 0)" if x > 0 else f"(ite x{-x} (- 1) 0)" for x in terms]
            total = words[0] if len(words) == 1 else f"(+ {' '.join(words)})"
            yield f"(assert ({'=' if rows.exact else '<='} {total} {bound}))\n"
    yield "(check-sat)\n(get-value (\n"
    yield from _names(program)
    yield "))\n(exit)\n"
