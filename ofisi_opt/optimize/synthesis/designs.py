"""Turning a solver's point into a design: one in which every index has the evaluator's value."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.expr.visitor import identify_variables

from ofisi_opt.errors import InputError
from ofisi_opt.optimize.disjunctions import Expression, Var, interval
from ofisi_opt.optimize.solvers import Effort, Solver, minimise
from ofisi_opt.optimize.synthesis.host import Host, Snapshot

_ROUNDING = 1e-12  # a limit holds outright, not within a solver's tolerance
_EQUALITY = 1e-6
_SETTLING_SECONDS = 10.0


@dataclass(frozen=True)
class Design:
    objective: float  # of the minimisation
    values: Snapshot
    readings: dict[str, float]  # of the host's gauges
    warnings: list[str]


class Inspector:
    def __init__(self, host: Host, solver: Solver) -> None:
        self._host, self._solver = host, solver
        self._values = ComponentSet(var for e in host.embeddings for var in e.values.values())
        ports = [
            port for e in host.embeddings for port in (*e.block.input.values(), e.block.switch)
        ]
        self._inputs = ComponentSet(var for port in ports for var in identify_variables(port.expr))
        rows = [(row, list(identify_variables(row.body))) for row in host.own_rows]

        # Variables that the values determine, such as a total, are solved for again.
        followers, touched = self._followers(rows)
        objective = host.extra.objective.expr
        mentioned = ComponentSet(identify_variables(objective))
        self._checked, self._rest = [], pyo.ConcreteModel()
        self._rest.rows = pyo.ConstraintList()
        self._rest.objective = pyo.Objective(expr=objective)
        for row, variables in touched:
            if any(var in followers for var in variables):
                self._rest.rows.add(row.expr)
                mentioned.update(variables)
            else:
                self._checked.append(row)
        self._settled = [var for var in mentioned if var not in followers]
        self._all = (
            ComponentSet(var for _, variables in rows for var in variables)
            | self._inputs
            | mentioned
        )

    def inspect(self) -> Design | None:
        """The design at the copy's present inputs, or None if it breaks a constraint."""
        for var in self._all:
            if not var.fixed and var not in self._values:
                lower, upper = interval(*var.bounds)
                x = min(max(var.value or 0.0, lower), upper)
                var.set_value(round(x) if var.is_integer() else x, skip_validation=True)
        if not self._evaluate() or not all(map(_holds, self._checked)):
            return None
        if self._rest.rows:
            with held(self._settled):
                effort = Effort(seconds=_SETTLING_SECONDS, proof=False)
                if not minimise(self._rest, self._solver, effort).solved:
                    return None
        host = self._host
        readings = {name: _reading(name, gauge) for name, gauge in host.gauges.items()}
        warnings = [warning for embedding in host.embeddings for warning in embedding.held()]
        return Design(float(pyo.value(host.extra.objective)), host.snapshot(), readings, warnings)

    def _evaluate(self) -> bool:
        """Give each value variable the evaluator's value. False if that is not allowed."""
        chained = any(var in self._inputs for var in self._values)
        for _ in self._host.embeddings if chained else [None]:
            for embedding in self._host.embeddings:
                for name, value in embedding.evaluate().items():
                    embedding.values[name].set_value(value, skip_validation=True)
        return all(_within(var.value, var.lb, var.ub, _ROUNDING) for var in self._values)

    def _followers(
        self, rows: list[tuple[Expression, list[Var]]]
    ) -> tuple[ComponentSet, list[tuple[Expression, list[Var]]]]:
        """The free continuous variables that rows connect with a value, and those rows."""
        mentions = ComponentMap()
        for number, (_, variables) in enumerate(rows):
            for var in variables:
                mentions.setdefault(var, []).append(number)
        followers, touched, frontier = ComponentSet(), set[int](), list(self._values)
        while frontier:
            for number in set(mentions.get(frontier.pop(), ())) - touched:
                touched.add(number)
                for var in rows[number][1]:
                    known = var.fixed or var in self._inputs or var in self._values
                    if not known and var.is_continuous() and var not in followers:
                        followers.add(var)
                        frontier.append(var)
        return followers, [rows[number] for number in sorted(touched)]


@contextmanager
def held(variables: Iterable[Var]) -> Iterator[None]:
    """Fix variables at their values for a while."""
    free = [var for var in variables if not var.fixed and var.value is not None]
    for var in free:
        var.fix(round(var.value) if var.is_integer() else var.value, skip_validation=True)
    try:
        yield
    finally:
        for var in free:
            var.unfix()


def _reading(name: str, gauge: Expression) -> float:
    if any(var.value is None for var in identify_variables(gauge)):
        raise InputError(f"{name} has no value: no constraint determines its variables.")
    return float(pyo.value(gauge))


def _holds(row: Expression) -> bool:
    return _within(pyo.value(row.body), row.lb, row.ub, _EQUALITY if row.equality else _ROUNDING)


def _within(value: float, lower: float | None, upper: float | None, tolerance: float) -> bool:
    low, high = interval(lower, upper)
    play = tolerance * max(1.0, abs(value))
    return not math.isnan(value) and low - play <= value <= high + play
