"""A linear Pyomo model held in HiGHS, to be solved once or many times with small changes.

Pyomo's own interface captures the process's output around every solve, which takes longer than
some of these solves do, and it ignores HiGHS's refusal of a row. So rows are passed, scaled and
checked here.
"""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence

import highspy
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.repn import generate_standard_repn

from ofisi_opt.errors import SolverError
from ofisi_opt.optimize.disjunctions import Block, Expression, Var, interval
from ofisi_opt.optimize.scaling import column_units, objective_scale
from ofisi_opt.optimize.solvers import Answer, Effort, Status

# `threads` is left alone: changing it within a process makes HiGHS fail.
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}

# Presolve and tight tolerances both make HiGHS call some feasible models infeasible. So a model
# counts as infeasible only if the last of these attempts, (presolve, tolerance), says so.
_ATTEMPTS = (("on", 1e-8), ("on", 1e-7), ("off", 1e-7), ("off", 1e-6))

_SMALLEST_COEFFICIENT = 1e-9
_FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)
_STATUSES: dict[object, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "unbounded",
    highspy.HighsModelStatus.kTimeLimit: "time_limit",
}


class Milp:
    """A minimisation. With `integer` false it is the linear relaxation, and has duals."""

    def __init__(self, model: Block, *, integer: bool = True) -> None:
        self._integer, self._scale = integer, 1.0
        self._highs = highspy.Highs()
        self._set_options(_OPTIONS)
        self._highs.addVar(0, 0)  # HiGHS declines a model whose variables are all fixed
        self._columns = ComponentMap()
        self._rows: dict[Expression, int] = {}
        self._solution: list[float] = []
        rows = {c: _linear(c.body, c) for c in model.component_data_objects(pyo.Constraint, True)}
        goals = [_linear(o.expr, o) for o in model.component_data_objects(pyo.Objective, True)]
        self._units = column_units(
            (t.linear_vars, t.linear_coefs) for t in [*rows.values(), *goals]
        )
        for constraint, terms in rows.items():
            self._add(constraint, terms)
        for terms in goals:
            columns, costs = self._scaled(terms)
            widths = (upper - lower for lower, upper in map(self._bounds, self._columns))
            self._scale = objective_scale(costs, widths)
            self._highs.changeColsCost(len(columns), columns, [self._scale * c for c in costs])
            self._highs.changeObjectiveOffset(self._scale * terms.constant)

    def add(self, constraint: Expression) -> None:
        self._add(constraint, _linear(constraint.body, constraint))

    def solve(self, pins: Iterable[tuple[Var, float]] = ()) -> bool:
        """Solve exactly, with some variables held at given values. False if that cannot be."""
        for var, value in pins:
            self._highs.changeColBounds(self._column(var), *[value / self._unit(var)] * 2)
        return self._run(_ATTEMPTS, math.inf) == "optimal"

    def optimise(self, effort: Effort) -> Answer:
        """Solve to a gap, and load the solution if there is one."""
        gaps = {"mip_rel_gap": effort.rel_gap, "mip_abs_gap": effort.abs_gap * self._scale}
        self._set_options(gaps)
        attempts = [("on" if effort.presolve else "off", 1e-7), ("off", 1e-6)]
        status = self._run(attempts if effort.proof else attempts[:1], effort.seconds)
        if status in ("infeasible", "unbounded"):
            return Answer(status, math.inf if status == "infeasible" else -math.inf, False)
        info = self._highs.getInfo()
        solved = info.primal_solution_status == _FEASIBLE
        for var in self._columns if solved else ():
            var.set_value(self.value(var), skip_validation=True)
        if info.mip_node_count >= 0:
            return Answer(status, info.mip_dual_bound / self._scale, solved)
        return Answer(status, self.objective if status == "optimal" else -math.inf, solved)

    def value(self, var: Var) -> float:
        return float(self._solution[self._columns[var]]) * self._unit(var)

    def duals(self) -> tuple[Callable[[Var], float], Callable[[Expression], float]]:
        """Look-ups for a variable's reduced cost and a constraint's shadow price."""
        solution = self._highs.getSolution()
        costs, prices = solution.col_dual, solution.row_dual
        return (
            lambda var: costs[self._columns[var]] / self._scale / self._unit(var),
            lambda row: prices[self._rows[row]] / self._scale,
        )

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue()) / self._scale

    def _run(self, attempts: Sequence[tuple[str, float]], seconds: float) -> Status:
        deadline = time.monotonic() + seconds
        for presolve, tolerance in attempts:
            self._set_options(
                {
                    "presolve": presolve,
                    "mip_feasibility_tolerance": tolerance,
                    "primal_feasibility_tolerance": tolerance,
                    "time_limit": max(deadline - time.monotonic(), 0.0),
                }
            )
            self._highs.clearSolver()  # or the last solution is offered as a start
            self._highs.run()
            status = self._highs.getModelStatus()
            if _STATUSES.get(status) in ("optimal", "time_limit"):
                self._solution = self._highs.getSolution().col_value
                break
        if status not in _STATUSES:
            raise SolverError(f"HiGHS stops with {self._highs.modelStatusToString(status)!r}")
        return _STATUSES[status]

    def _add(self, constraint: Expression, terms: Expression) -> None:
        columns, factors = self._scaled(terms)
        for var, factor in zip(terms.linear_vars, factors, strict=True):
            dropped = 0 < abs(factor) <= _SMALLEST_COEFFICIENT
            if dropped and abs(factor) * max(map(abs, self._bounds(var))) > 1e-6:
                raise SolverError(
                    f"HiGHS would drop {var.name} from {constraint.name}, since its coefficient is "
                    "so small. Give that variable a larger unit."
                )
        lower, upper = (end - terms.constant for end in interval(constraint.lb, constraint.ub))
        self._rows[constraint] = self._highs.getNumRow()
        status = self._highs.addRow(lower, upper, len(columns), columns, factors)
        if status == highspy.HighsStatus.kError:
            raise SolverError(
                f"HiGHS refuses the constraint {constraint.name}, whose coefficients are too "
                "large. Rescale its variables, or tighten their bounds."
            )

    def _set_options(self, options: Mapping[str, object]) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"HiGHS refuses the option {name} = {value}. Upgrade highspy.")

    def _scaled(self, terms: Expression) -> tuple[list[int], list[float]]:
        pairs = list(zip(terms.linear_vars, terms.linear_coefs, strict=True))
        return [self._column(var) for var, _ in pairs], [x * self._unit(var) for var, x in pairs]

    def _unit(self, var: Var) -> float:
        return self._units.get(id(var), 1.0)

    def _bounds(self, var: Var) -> list[float]:
        return [end / self._unit(var) for end in interval(*var.bounds)]

    def _column(self, var: Var) -> int:
        if var not in self._columns:
            self._columns[var] = self._highs.getNumCol()
            self._highs.addVar(*self._bounds(var))
            if self._integer and var.is_integer():
                self._highs.changeColIntegrality(self._columns[var], highspy.HighsVarType.kInteger)
        return int(self._columns[var])


def _linear(expression: Expression, owner: Block) -> Expression:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise SolverError(f"{owner.name} is nonlinear, and HiGHS solves linear models only.")
    return terms
