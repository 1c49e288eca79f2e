"""A linear Pyomo model held in HiGHS, to be solved many times with small changes.

Pyomo's own interface captures the process's output around every solve, which takes longer than
these solves do, and it ignores HiGHS's refusal of a row. So rows are passed, and checked, here.
"""

from collections.abc import Iterable, Mapping

import highspy
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.repn import generate_standard_repn

from ofisi_opt.errors import SolverError
from ofisi_opt.optimize.disjunctions import Block, Expression, Var

# `threads` is left alone: changing it within a process makes HiGHS fail.
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}

# Presolve and tight tolerances both make HiGHS call some feasible models infeasible. So a model
# counts as infeasible only if the last of these attempts, (presolve, tolerance), says so.
_ATTEMPTS = (("on", 1e-8), ("on", 1e-7), ("off", 1e-7), ("off", 1e-6))


class Milp:
    def __init__(self, model: Block) -> None:
        self._highs = highspy.Highs()
        self._set_options(_OPTIONS)
        self._columns = ComponentMap()
        self._solution: list[float] = []
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            self.add(constraint)
        for objective in model.component_data_objects(pyo.Objective, active=True):
            columns, costs, offset = self._linear(objective.expr, objective)
            self._highs.changeColsCost(len(columns), columns, costs)
            self._highs.changeObjectiveOffset(offset)
            if objective.sense == pyo.maximize:
                self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def add(self, constraint: Expression) -> None:
        columns, coefficients, offset = self._linear(constraint.body, constraint)
        lower, upper = _interval(constraint.lb, constraint.ub)
        status = self._highs.addRow(
            lower - offset, upper - offset, len(columns), columns, coefficients
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError(
                f"HiGHS refuses the constraint {constraint.name}, whose coefficients are too "
                "large. Rescale its variables."
            )

    def solve(self, pins: Iterable[tuple[Var, float]] = ()) -> bool:
        """Solve with some variables held at given values. False if there is no solution."""
        for var, value in pins:
            self._highs.changeColBounds(self._column(var), value, value)
        for presolve, tolerance in _ATTEMPTS:
            self._set_options(
                {
                    "presolve": presolve,
                    "mip_feasibility_tolerance": tolerance,
                    "primal_feasibility_tolerance": tolerance,
                }
            )
            self._highs.clearSolver()  # or the last solution is offered as a start
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                self._solution = self._highs.getSolution().col_value
                return True
        if status == highspy.HighsModelStatus.kInfeasible:
            return False
        raise SolverError(f"HiGHS stops with {self._highs.modelStatusToString(status)!r}")

    def value(self, var: Var) -> float:
        return float(self._solution[self._columns[var]])

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def _set_options(self, options: Mapping[str, object]) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"HiGHS refuses the option {name} = {value}. Upgrade highspy.")

    def _linear(self, expr: Expression, owner: Block) -> tuple[list[int], list[float], float]:
        terms = generate_standard_repn(expr, quadratic=False)
        if not terms.is_linear():
            raise SolverError(f"{owner.name} is nonlinear, and HiGHS solves linear models only.")
        columns = [self._column(var) for var in terms.linear_vars]
        return columns, list(terms.linear_coefs), terms.constant

    def _column(self, var: Var) -> int:
        if var not in self._columns:
            self._columns[var] = len(self._columns)
            self._highs.addVar(*_interval(*var.bounds))
            if var.is_integer():
                self._highs.changeColIntegrality(self._columns[var], highspy.HighsVarType.kInteger)
        return int(self._columns[var])


def _interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    infinity = highspy.kHighsInf
    return (-infinity if lower is None else lower, infinity if upper is None else upper)
