"""Whether a part of a model is in force: the binaries that it depends on."""

from collections.abc import Iterator, Sequence

import pyomo.environ as pyo
from pyomo.gdp import Disjunct

from ofisi_opt.optimize.disjunctions import Block, Expression, Var


def ancestry(block: Block) -> Iterator[Block]:
    """The block and those around it, from the inside out."""
    while block is not None:
        yield block
        block = block.parent_block()


def enclosing_disjuncts(block: Block) -> list[Block]:
    """All must be chosen: Pyomo leaves a nested disjunct's binary free when its parent's is 0."""
    return [outer for outer in ancestry(block) if outer.ctype is Disjunct]


def conjunction(block: Block, binaries: Sequence[Var]) -> Expression:
    """1 where all the binaries are, and else 0."""
    if len(binaries) < 2:
        return binaries[0] if binaries else 1
    block.all_on = pyo.Var(domain=pyo.Binary)
    block.conjunction = pyo.ConstraintList()
    for binary in binaries:
        block.conjunction.add(block.all_on <= binary)
    block.conjunction.add(block.all_on >= sum(binaries) - (len(binaries) - 1))
    return block.all_on
