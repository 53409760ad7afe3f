"""The automata behind the `parikh` algorithm, for use on their own."""

from dpedmodel.algorithms.automata.cmpl import constrained_membership, to_parikh
from dpedmodel.algorithms.automata.coloring import coloring_automaton
from dpedmodel.algorithms.automata.membership import parikh_membership
from dpedmodel.algorithms.automata.nfa import NFA, Word

__all__ = ["NFA", "Word", "coloring_automaton", "constrained_membership", "parikh_membership", "to_parikh"]
