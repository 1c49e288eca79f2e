"""Time a full ranking by integer cuts beside the paper's way of doing it, in one run.

The baseline is one model that holds every alternative's disjunctions and is solved again after
each cut, with Dinkelbach's iteration for the ratio. It is written here from the paper alone and
gets every fair help: big-M, a persistent solver, and the last optimum as the next first guess.
Both rank by the intensification index, since Dinkelbach's iteration handles one ratio.
"""

import argparse
import math
import sys
import time

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.gdp import Disjunction

import ofisi_opt as oo

RANGES = {"inventory": (0, 80), "energy": (30, 50)}
RULES = {"minimal": "AA", "low": "AB BA", "medium": "BB AC CA", "moderate": "CB BC", "high": "CC"}
CENTRES = {"minimal": 2.5, "low": 10, "medium": 25, "moderate": 40, "high": 50}
BASES = {"minimal": 5, "low": 10, "medium": 20, "moderate": 10, "high": 5}


def random_table(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    limits = RANGES | {"nf": (0, 4), "nh": (0, 4), "temperature": (20, 400), "pressure": (1, 40)}
    return pd.DataFrame({name: rng.uniform(*ends, count) for name, ends in limits.items()})


def add_alternative(block: pyo.Block, row: pd.Series) -> None:
    block.position = pyo.Var(list(RANGES), bounds=(0, 1))
    block.degree = pyo.Var(list(RANGES), list("ABC"), bounds=(0, 1))
    block.strength = pyo.Var(" ".join(RULES.values()).split(), bounds=(0, 1))
    block.activation = pyo.Var(list(RULES), bounds=(0, 1))
    block.given = pyo.ConstraintList()
    block.choice = Disjunction(pyo.Any)
    for name, (lower, upper) in RANGES.items():
        at = (row[name] - lower) / (upper - lower)
        u, mu = block.position[name], block.degree[name, "B"]
        block.given.add(u == at)
        block.given.add(block.degree[name, "A"] == math.exp(-(at**2) / 0.08))  # Eq. 9
        block.given.add(block.degree[name, "C"] == math.exp(-((1 - at) ** 2) / 0.08))
        block.choice[name] = [  # Eq. 11
            [u <= 0.05, mu == 0],
            [u >= 0.05, u <= 0.5, mu == (u - 0.05) / 0.45],
            [u >= 0.5, u <= 0.95, mu == (0.95 - u) / 0.45],
            [u >= 0.95, mu == 0],
        ]
    for rule, strength in block.strength.items():  # Eq. 14
        a, b = block.degree["inventory", rule[0]], block.degree["energy", rule[1]]
        block.choice[rule] = [[strength == a, a <= b], [strength == b, b <= a]]
    for level, rules in RULES.items():  # Eq. 20
        strengths, result = [block.strength[r] for r in rules.split()], block.activation[level]
        block.choice[level] = [
            [result == s, *(s >= other for other in strengths if other is not s)] for s in strengths
        ]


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
    area = sum(BASES[g] * m.chosen[g] for g in RULES)
    moment = sum(BASES[g] * CENTRES[g] * m.chosen[g] for g in RULES)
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
