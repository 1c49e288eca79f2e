"""A linear Pyomo model held in HiGHS, to be solved many times with small changes.

Pyomo's own interface captures the process's output around every solve, which takes longer than
these solves do, and it ignores HiGHS's refusal of a row. So rows are passed, and checked, here.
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
    def __init__(self, model: Block, *, integer: bool = True) -> None:
        """With `integer` false, this is the model's linear relaxation, and has duals."""
        self._integer, self._scale = integer, 1.0
        self._rows: dict[Expression, int] = {}
        self._highs = highspy.Highs()
        self._set_options(_OPTIONS)
        self._columns = ComponentMap()
        self._highs.addVar(0, 0)  # HiGHS declines a model whose variables are all fixed
        self._solution: list[float] = []
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            self.add(constraint)
        for objective in model.component_data_objects(pyo.Objective, active=True):
            columns, costs, offset = self._linear(objective.expr, objective)
            self._scale = self._objective_scale(costs)
            self._highs.changeColsCost(len(columns), columns, [self._scale * c for c in costs])
            self._highs.changeObjectiveOffset(self._scale * offset)
            if objective.sense == pyo.maximize:
                self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def add(self, constraint: Expression) -> None:
        columns, coefficients, offset = self._linear(constraint.body, constraint)
        lower, upper = interval(constraint.lb, constraint.ub)
        self._rows[constraint] = self._highs.getNumRow()
        status = self._highs.addRow(
            lower - offset, upper - offset, len(columns), columns, coefficients
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError(
                f"HiGHS refuses the constraint {constraint.name}, whose coefficients are too "
                "large. Rescale its variables."
            )

    def solve(self, pins: Iterable[tuple[Var, float]] = ()) -> bool:
        """Solve exactly with some variables held at given values. False if there is no solution."""
        for var, value in pins:
            self._highs.changeColBounds(self._column(var), value, value)
        return self._run(_ATTEMPTS, math.inf) == "optimal"

    def optimise(self, effort: Effort) -> Answer:
        """Solve to a gap, and load the solution if there is one."""
        self._set_options(
            {"mip_rel_gap": effort.rel_gap, "mip_abs_gap": effort.abs_gap * self._scale}
        )
        attempts = [("on" if effort.presolve else "off", 1e-7), ("off", 1e-6)]
        status = self._run(attempts if effort.proof else attempts[:1], effort.seconds)
        info = self._highs.getInfo()
        solved = status in ("optimal", "time_limit") and info.primal_solution_status == _FEASIBLE
        if solved:
            for var, column in self._columns.items():
                var.set_value(self._solution[column], skip_validation=True)
        if status in ("infeasible", "unbounded"):
            return Answer(status, math.inf if status == "infeasible" else -math.inf, False)
        if info.mip_node_count >= 0:
            return Answer(status, info.mip_dual_bound / self._scale, solved)
        return Answer(status, self.objective if status == "optimal" else -math.inf, solved)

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

    def value(self, var: Var) -> float:
        return float(self._solution[self._columns[var]])

    def duals(self) -> tuple[Callable[[Var], float], Callable[[Expression], float]]:
        """Look-ups for a variable's reduced cost and a constraint's shadow price."""
        solution = self._highs.getSolution()
        costs, prices = (
            [x / self._scale for x in d] for d in (solution.col_dual, solution.row_dual)
        )
        return lambda var: costs[self._columns[var]], lambda row: prices[self._rows[row]]

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue()) / self._scale

    def _objective_scale(self, costs: list[float]) -> float:
        """HiGHS takes a reduced cost under 1e-7 for zero, however far its variable can move."""
        widths = [upper - lower for lower, upper in (interval(*v.bounds) for v in self._columns)]
        widest = max(filter(math.isfinite, widths), default=1.0)
        largest = max(map(abs, costs), default=0.0) or 1.0
        return 2.0 ** round(math.log2(max(min(max(widest / 100, 1 / largest), 1e7 / largest), 1.0)))

    def _set_options(self, options: Mapping[str, object]) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"HiGHS refuses the option {name} = {value}. Upgrade highspy.")

    def _linear(self, expr: Expression, owner: Block) -> tuple[list[int], list[float], float]:
        terms = generate_standard_repn(expr, quadratic=False)
        if not terms.is_linear():
            raise SolverError(f"{owner.name} is nonlinear, and HiGHS solves linear models only.")
        for var, factor in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            dropped = 0 < abs(factor) <= _SMALLEST_COEFFICIENT and owner.ctype is pyo.Constraint
            if dropped and abs(factor) * max(map(abs, interval(*var.bounds))) > 1e-6:
                raise SolverError(
                    f"HiGHS would drop the term {factor:g} * {var.name} from {owner.name}. "
                    "Give that variable tighter bounds, or a larger unit."
                )
        columns = [self._column(var) for var in terms.linear_vars]
        return columns, list(terms.linear_coefs), terms.constant

    def _column(self, var: Var) -> int:
        if var not in self._columns:
            self._columns[var] = self._highs.getNumCol()
            self._highs.addVar(*interval(*var.bounds))
            if self._integer and var.is_integer():
                self._highs.changeColIntegrality(self._columns[var], highspy.HighsVarType.kInteger)
        return int(self._columns[var])
