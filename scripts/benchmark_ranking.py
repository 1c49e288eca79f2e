"""Time a full ranking by integer cuts beside the paper's way of doing it, in one run.

The baseline is one model that holds every alternative's disjunctions and is solved again after
each cut, with Dinkelbach's iteration for the ratio. It is written from the paper alone and
gets every fair help: big-M, a persistent solver, and the last optimum as the next first guess.
Both rank by the intensification index, since Dinkelbach's iteration handles one ratio.
"""

import argparse
import sys
import time

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from paper_model import RULES, add_intensification, area_and_moment
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.gdp import Disjunction

import ofisi_opt as oo

RANGES = {"inventory": (0, 80), "energy": (30, 50)}


def random_table(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    limits = RANGES | {"nf": (0, 4), "nh": (0, 4), "temperature": (20, 400), "pressure": (1, 40)}
    return pd.DataFrame({name: rng.uniform(*ends, count) for name, ends in limits.items()})


def add_alternative(block: pyo.Block, row: pd.Series) -> None:
    add_intensification(
        block, {k: (row[k] - low) / (high - low) for k, (low, high) in RANGES.items()}
    )


def baseline(table: pd.DataFrame) -> list[float]:
    """The index values from the safest up."""
    m = pyo.ConcreteModel()
    rows = range(len(table))
    m.technology = pyo.Block(rows, rule=lambda block, t: add_alternative(block, table.iloc[t]))
    m.chosen = pyo.Var(list(RULES), bounds=(0, 1))
    m.selection = Disjunction(  # Eq. 24
        expr=[[m.chosen[g] == m.technology[t].activation[g] for g in RULES] for t in rows]
    )
    binaries = [disjunct.binary_indicator_var for disjunct in m.selection.disjuncts]
    area, moment = area_and_moment(m.chosen)
    m.ratio = pyo.Param(mutable=True, initialize=25.0)
    m.objective = pyo.Objective(expr=moment - m.ratio * area)
    m.cuts = pyo.ConstraintList()
    pyo.TransformationFactory("gdp.bigm").apply_to(m)

    solver, values = Highs(), []
    for _ in rows:
        while True:
            solver.solve(m, rel_gap=0)
            guess, m.ratio = m.ratio.value, pyo.value(moment / area)
            if abs(m.ratio.value - guess) < 1e-4:
                break
        values.append(m.ratio.value)
        m.cuts.add(next(y for y in binaries if y.value > 0.5) == 0)
    return values


def timed(function, *args, **kwargs):
    start = time.perf_counter()
    return function(*args, **kwargs), time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--alternatives", type=int, default=60, help="for the comparison")
    parser.add_argument("--large", type=int, default=1000, help="for ofisi-opt alone")
    sizes = parser.parse_args()
    cuts = {"method": "cuts", "ranges": RANGES, "progress": False}
    oo.rank(random_table(2), **cuts)  # imports are not timed, on either side

    table = random_table(sizes.alternatives)
    reference, slow = timed(baseline, table)
    print(f"{len(table)} alternatives, intensification\n  baseline, bigm: {slow:.2f} s")
    for form in ("bigm", "hull"):
        ranking, fast = timed(oo.rank, table, index="intensification", reformulation=form, **cuts)
        if not np.allclose(ranking.table["index"], reference, rtol=0, atol=1e-3):
            sys.exit("The baseline and ofisi-opt disagree.")
        print(f"  ofisi-opt, {form}: {fast:.2f} s, {slow / fast:.0f} times faster")

    print(f"{sizes.large} alternatives, all three sub-indices")
    for form in ("bigm", "hull"):
        ranking, seconds = timed(oo.rank, random_table(sizes.large), reformulation=form, **cuts)
        print(f"  ofisi-opt, {form}: {seconds:.1f} s, cross-check {ranking.largest_difference:.0e}")


if __name__ == "__main__":
    main()
