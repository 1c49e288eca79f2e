"""Time a proven gap with inputs as decisions, beside the paper's model under SCIP, in one run.

Unit i has decisions x[i, 0] and x[i, 1] in 0..1, and z[i], their intensification index. Weighted
sums of the decisions must meet two demands. `sum` minimises cost + Σz to a gap of 0.5 %, and `cap`
minimises cost with every z ≤ 21 to a gap of 1 %. Both sides' times include building the model.
"""

import argparse
import math
import sys
import time

import numpy as np
import pyomo.environ as pyo
from paper_model import add_intensification, area_and_moment
from pyomo.contrib.solver.common.factory import SolverFactory

import ofisi_opt as oo

GAPS = {"sum": 0.005, "cap": 0.01}
CAP = 21
INDEX = oo.load("intensification", ranges={"inventory": (0, 1), "energy": (0, 1)})


def build(kind: str, count: int, seed: int, add_index) -> pyo.ConcreteModel:
    rng = np.random.default_rng(seed)
    a, c = rng.uniform(0.5, 1.5, (count, 2)), rng.uniform(5, 15, (count, 2))
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count), range(2), bounds=(0, 1))
    m.rows = pyo.ConstraintList()
    for j, share in enumerate((0.45, 0.35)):
        m.rows.add(sum(a[i, j] * m.x[i, j] for i in range(count)) >= share * a[:, j].sum())
    m.unit = pyo.Block(range(count))
    z = [add_index(b, {"inventory": m.x[i, 0], "energy": m.x[i, 1]}) for i, b in m.unit.items()]
    for value in z if kind == "cap" else ():
        m.rows.add(value <= CAP)
    m.cost = pyo.Expression(expr=sum(c[key] * x for key, x in m.x.items()))
    m.objective = pyo.Objective(expr=m.cost + (sum(z) if kind == "sum" else 0))
    return m


def ours(kind: str, count: int, seed: int) -> oo.Result:
    m = build(kind, count, seed, lambda block, inputs: oo.add_index(block, INDEX, inputs).value)
    result = oo.solve(m, rel_gap=GAPS[kind], time_limit=300)
    if result.objective is not None:
        x = np.array([var.value for var in m.x.values()]).reshape(count, 2)
        z = INDEX.evaluate({"inventory": x[:, 0], "energy": x[:, 1]})["intensification"]
        objective = pyo.value(m.cost) + (z.sum() if kind == "sum" else 0)
        slack = min(min(row.lslack(), row.uslack()) for row in m.rows.values())
        if not math.isclose(objective, result.objective) or slack < -1e-6:
            sys.exit("The design does not have the reported objective, or is infeasible.")
    return result


def baseline(kind: str, count: int, seed: int, form: str, seconds: float) -> tuple[float, float]:
    """The objective and the bound that SCIP reaches."""

    def add_index(block: pyo.Block, inputs: dict) -> pyo.Var:
        add_intensification(block, inputs)
        area, moment = area_and_moment(block.activation)
        block.z = pyo.Var(bounds=(2.5, 50))
        block.given.add(block.z * area == moment)  # Eq. 27
        block.given.add(area >= 0.001)  # Eq. 28
        return block.z

    m = build(kind, count, seed, add_index)
    pyo.TransformationFactory(f"gdp.{form}").apply_to(m)
    results = SolverFactory("scip_direct").solve(
        m,
        rel_gap=GAPS[kind],
        time_limit=seconds,
        solver_options={"display/verblevel": 0},
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    return results.incumbent_objective or math.inf, results.objective_bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = ["sum:4", "sum:10", "sum:20", "sum:50", "cap:4", "cap:10"]
    parser.add_argument("problems", nargs="*", default=default, metavar="KIND:UNITS")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--reformulation", choices=["hull", "bigm"], default="hull")
    parser.add_argument(
        "--patience", type=float, default=12, help="the baseline's time, as a multiple of ours"
    )
    given = parser.parse_args()
    for problem in given.problems:
        kind, count = problem.split(":")[0], int(problem.split(":")[1])
        start = time.perf_counter()
        result = ours(kind, count, given.seed)
        fast = time.perf_counter() - start
        print(f"{problem}\n  ofisi-opt: {fast:.1f} s, {result}, gap {result.gap:.2%}", flush=True)
        if given.patience and result.objective is not None:
            start = time.perf_counter()
            best, bound = baseline(
                kind, count, given.seed, given.reformulation, given.patience * fast
            )
            slow = time.perf_counter() - start
            state = "no solution" if math.isinf(best) else f"{best:.3f}, gap {1 - bound / best:.2%}"
            print(
                f"  baseline: {slow:.1f} s ({slow / fast:.1f} times as long), {state}", flush=True
            )
            if result.bound > best + 1e-3 or bound > result.objective + 1e-3:
                sys.exit("One side's bound is above the other's design.")


if __name__ == "__main__":
    main()
