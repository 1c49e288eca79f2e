"""An input formula as linear expressions, with one disjunction per min or max."""

from collections.abc import Callable

import pyomo.environ as pyo

from ofisi_opt.indices.formula import Constant, Extremum, Formula, Reference, Scaled, Sum
from ofisi_opt.optimize.disjunctions import Block, Expression, add_extremum


def add_formula(
    block: Block, formula: Formula, leaf: Callable[[Constant | Reference], Expression]
) -> Expression:
    """The formula's value, given what stands for each column and constant.

    This is where the substitution index orders its two ratings, and where Eq. 8 takes max(0, ·).
    """
    block.extremum = pyo.Block(pyo.PositiveIntegers, dense=False)

    def build(node: Formula) -> Expression:
        match node:
            case Sum(left, right):
                return build(left) + build(right)
            case Scaled(operand, times, over):
                return times / over * build(operand)
            case Extremum(kind, operands):
                terms = {_label(n, term): build(term) for n, term in enumerate(operands, start=1)}
                inner = block.extremum[len(block.extremum) + 1]
                inner.result = pyo.Var()
                add_extremum(inner, inner.result, kind, terms)
                return inner.result
            case _:
                return leaf(node)

    return build(formula)


def _label(number: int, operand: Formula) -> str:
    return f"{number}_{operand.column}" if isinstance(operand, Reference) else str(number)
