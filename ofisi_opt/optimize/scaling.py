"""Scale factors for a linear model. All are powers of two, so scaling loses no digits.

HiGHS's branch and bound neglects coefficients and reduced costs near its tolerances, however far
their variables can move. With a pressure in pascals it then proves wrong bounds, and says nothing.
"""

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ofisi_opt.optimize.disjunctions import Var, interval

Row: TypeAlias = tuple[Sequence[Var], Sequence[float]]


def column_units(rows: Iterable[Row]) -> dict[int, float]:
    """By id, a unit for each large variable that has a coefficient far below its row's largest."""
    units: dict[int, float] = {}
    for variables, factors in rows:
        least = 1e-3 * max([1.0, *map(abs, factors)])
        for var, factor in zip(variables, factors, strict=True):
            if 0 < abs(factor) < least and var.is_continuous():
                size = max(map(abs, interval(*var.bounds)))
                unit = min(least / abs(factor), size / 100)
                if unit > units.get(id(var), 2.0):
                    units[id(var)] = _power_of_two(unit)
    return units


def objective_scale(costs: Sequence[float], widths: Iterable[float]) -> float:
    """Large enough that a neglected reduced cost times the widest variable is of no account."""
    widest = max(filter(math.isfinite, widths), default=1.0)
    largest = max(map(abs, costs), default=0.0) or 1.0
    return _power_of_two(max(min(max(widest / 100, 1 / largest), 1e7 / largest), 1.0))


def _power_of_two(x: float) -> float:
    return 2.0 ** round(math.log2(x))
