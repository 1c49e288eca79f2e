"""The intensification model of Vázquez et al. (2019), section 6: the benchmarks' baseline.

It shares no code with ofisi-opt.
"""

import pyomo.environ as pyo
from pyomo.gdp import Disjunction

RULES = {"minimal": "AA", "low": "AB BA", "medium": "BB AC CA", "moderate": "CB BC", "high": "CC"}
CENTRES = {"minimal": 2.5, "low": 10, "medium": 25, "moderate": 40, "high": 50}
BASES = {"minimal": 5, "low": 10, "medium": 20, "moderate": 10, "high": 5}


def add_intensification(block: pyo.Block, positions: dict) -> None:
    """Positions are fractions of the ranges: numbers, or variables."""
    block.position = pyo.Var(list(positions), bounds=(0, 1))
    block.degree = pyo.Var(list(positions), list("ABC"), bounds=(0, 1))
    block.strength = pyo.Var(" ".join(RULES.values()).split(), bounds=(0, 1))
    block.activation = pyo.Var(list(RULES), bounds=(0, 1))
    block.given = pyo.ConstraintList()
    block.choice = Disjunction(pyo.Any)
    for name, at in positions.items():
        u, mu = block.position[name], block.degree[name, "B"]
        block.given.add(u == at)
        block.given.add(block.degree[name, "A"] == pyo.exp(-(at**2) / 0.08))  # Eq. 9
        block.given.add(block.degree[name, "C"] == pyo.exp(-((1 - at) ** 2) / 0.08))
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


def area_and_moment(activation: pyo.Var) -> tuple:
    """Eq. 27's denominator and numerator."""
    areas = {level: BASES[level] * activation[level] for level in RULES}
    return sum(areas.values()), sum(CENTRES[level] * area for level, area in areas.items())
