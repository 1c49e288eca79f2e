"""SCIP through Pyomo's PySCIPOpt interface, for nonlinear models."""

import math

from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition

from ofisi_opt.errors import SolverError
from ofisi_opt.optimize.disjunctions import Block
from ofisi_opt.optimize.solvers import Answer, Effort, Status

_STATUSES: dict[object, Status] = {
    TerminationCondition.convergenceCriteriaSatisfied: "optimal",
    TerminationCondition.provenInfeasible: "infeasible",
    TerminationCondition.unbounded: "unbounded",
    TerminationCondition.infeasibleOrUnbounded: "unbounded",
    TerminationCondition.maxTimeLimit: "time_limit",
    TerminationCondition.iterationLimit: "time_limit",
}

_OPTIONS = {
    # Pyomo collects the log through a pipe, and a long one can block a solver that holds the GIL.
    "display/verblevel": 0,
    # The cells are a convex hull already: these cuts and restarts take seconds and gain nothing.
    "separating/aggregation/freq": -1,
    "separating/gomory/freq": -1,
    "presolving/maxrestarts": 0,
}
_WITHOUT_PROOF = {"limits/stallnodes": 50, "limits/nodes": 1000}


def optimise(model: Block, effort: Effort) -> Answer:
    """Solve to a gap, and load the solution if there is one."""
    try:
        results = SolverFactory("scip_direct").solve(
            model,
            rel_gap=effort.rel_gap,
            abs_gap=effort.abs_gap,
            time_limit=max(effort.seconds, 0.0) if math.isfinite(effort.seconds) else None,
            solver_options=_OPTIONS if effort.proof else _OPTIONS | _WITHOUT_PROOF,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
    except Exception as error:  # PySCIPOpt raises bare Exception
        raise SolverError(f"SCIP cannot solve the model: {error}") from error
    condition = results.termination_condition
    if condition == TerminationCondition.interrupted:
        raise KeyboardInterrupt
    if condition not in _STATUSES:
        raise SolverError(f"SCIP stops with {condition.name!r}")
    status = _STATUSES[condition]
    if status in ("infeasible", "unbounded"):
        return Answer(status, math.inf if status == "infeasible" else -math.inf, False)
    solved = results.solution_loader.get_number_of_solutions() > 0
    if solved:
        for var, value in results.solution_loader.get_vars().items():
            if not var.fixed:
                var.set_value(value, skip_validation=True)
    return Answer(status, results.objective_bound, solved)
