"""Refusing a model that a solver would misread without a word."""

import math
from collections.abc import Iterable, Mapping

import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables
from pyomo.gdp import Disjunct
from pyomo.repn import generate_standard_repn

from ofisi_opt.errors import InputError
from ofisi_opt.optimize.disjunctions import Block, Expression, Var, interval

EVERYWHERE = (pyo.Block, Disjunct)

# Active components of any other kind (arcs, derivatives, complementarity) would be ignored.
_UNDERSTOOD = {
    *("Block", "Constraint", "Objective", "SOSConstraint", "LogicalConstraint", "Suffix"),
    *("Var", "BooleanVar", "Param", "Expression", "ExternalFunction", "Port"),
    *("Set", "RangeSet", "SetOf", "ContinuousSet", "BuildAction", "BuildCheck"),
    *("Disjunct", "Disjunction"),
}
_SCIP_ZERO = 1e-9


def check_components(model: Block) -> None:
    if not isinstance(model, pyo.Block) or not model.is_constructed():
        raise InputError("expected a ConcreteModel, or an AbstractModel's instance.")
    if model.parent_block() is not None:
        raise InputError(f"{model.name} is part of a model. Solve the whole model.")
    for kind in model.collect_ctypes(active=True, descend_into=EVERYWHERE):
        if kind.__name__ not in _UNDERSTOOD:
            name = next(model.component_objects(kind, descend_into=EVERYWHERE)).name
            raise InputError(
                f"{name} is a {kind.__name__}, which no solver reads. "
                "Apply the Pyomo transformation that expands it first."
            )


def check_variables(
    model: Block, parts: Mapping[str, Expression], undefined: Iterable[Var]
) -> None:
    """`parts` are the model's expressions by name; `undefined`, inactive indices' values."""
    loose = {id(var) for var in undefined}
    for name, expression in parts.items():
        for var in identify_variables(expression, include_fixed=False):
            if var.model() is not model:
                raise InputError(
                    f"{name} uses {var.name}, which was deleted or belongs to another model. "
                    "Take it out."
                )
            if id(var) in loose:
                raise InputError(
                    f"{name} uses {var.name}, but its block is deactivated, so nothing defines "
                    "it. Activate the block, or take the value out of the model."
                )
            if not (var.is_continuous() or var.is_integer()):
                raise InputError(
                    f"{var.name} has a domain of separate values, which solvers do not read. "
                    "Choose among them with binaries, or scale an integer variable."
                )


def linear_parts(parts: Mapping[str, Expression]) -> dict[str, Expression]:
    """Each expression's linear terms and nonlinear rest."""
    terms = {}
    for name, expression in parts.items():
        try:
            terms[name] = generate_standard_repn(expression, quadratic=False)
        except ValueError as error:
            raise InputError(f"{name}: {error}. Give every parameter a value.") from None
    return terms


def check_scale_for_scip(terms: Mapping[str, Expression]) -> None:
    for name, part in terms.items():
        for var, factor in zip(part.linear_vars, part.linear_coefs, strict=True):
            lower, upper = interval(*var.bounds)
            if 0 < abs(factor) <= _SCIP_ZERO and 1e-6 < abs(factor) * (upper - lower) < math.inf:
                raise InputError(
                    f"SCIP would drop the term {factor:g} * {var.name} from {name}. "
                    "Give that variable a larger unit."
                )
