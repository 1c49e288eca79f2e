"""Cost against safety by the augmented ε-constraint method (Mavrotas, 2009)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ofisi_opt.optimize.disjunctions import Block, Expression
from ofisi_opt.optimize.synthesis.cells import IndexKey, Surface
from ofisi_opt.optimize.synthesis.designs import Design
from ofisi_opt.optimize.synthesis.host import Host
from ofisi_opt.optimize.synthesis.search import Clock, Options, Outcome, Search

_AUGMENTATION = 1e-3  # the whole range of safety is worth this share of the range of cost
_SAME = 1e-6  # relative; designs this close in an objective are equal in it


@dataclass(frozen=True)
class _Task:
    """Minimise a weighted sum of cost and safety, with one of them at most `cap`."""

    weights: Mapping[str, float]
    limited: str | None = None
    cap: float = 0.0
    offset: float = 0.0

    def objective(self, values: Mapping[str, Expression]) -> Expression:
        return sum(weight * values[name] for name, weight in self.weights.items()) + self.offset


@dataclass(frozen=True)
class Trace:
    points: list[tuple[float, Outcome]]  # each with its limit on safety; cheapest first
    misses: list[Outcome]  # searches that ended without a proof
    warnings: list[str]


def trace_front(
    model: Block,
    gauges: Mapping[str, Expression],
    count: int,
    options: Options,
    progress: Callable[[str, int, int], None],
) -> Trace:
    """`gauges` holds "cost", "safety" and anything else to record."""
    known: list[Design] = []
    outcomes: list[Outcome] = []
    warnings: dict[str, None] = {}
    surfaces: dict[IndexKey, Surface] = {}

    def solve(task: _Task, options: Options = options) -> Outcome:
        clock, host = Clock(options.time_limit), Host(model)
        host.gauges = {name: host.twin(gauge) for name, gauge in gauges.items()}
        host.set_objective(task.objective(host.gauges))
        if task.limited:
            host.extra.rows.add(host.gauges[task.limited] <= task.cap)
        feasible = [d for d in known if not task.limited or d.readings[task.limited] <= task.cap]
        seeds = [replace(design, objective=task.objective(design.readings)) for design in feasible]
        search = Search(host, options, surfaces)
        outcomes.append(search.run(clock, min(seeds, key=lambda d: d.objective, default=None)))
        known.extend(filter(None, [outcomes[-1].design]))
        warnings.update(dict.fromkeys(search.warnings))
        progress("Tracing the front", len(outcomes), count + 3)
        return outcomes[-1]

    def trace(points: list[tuple[float, Outcome]]) -> Trace:
        return Trace(points, [o for o in outcomes if o.status != "optimal"], list(warnings))

    # The pay-off table. Of equally cheap designs, the safest marks the front's end.
    cheapest = solve(_Task({"cost": 1})).design
    if not cheapest:
        return trace([])
    least_cost = cheapest.readings["cost"]
    rough = replace(options, rel_gap=max(options.rel_gap, 0.05))  # it only spaces the limits
    tie_break = _Task({"safety": 1}, "cost", least_cost + _SAME * abs(least_cost))
    cheapest = solve(tie_break, rough).design
    safest = solve(_Task({"safety": 1})).design
    if not (cheapest and safest):
        return trace([])

    # At the least safety itself the feasible set is a point, on which no proof can be had.
    loosest, least = cheapest.readings["safety"], safest.readings["safety"]
    tightest = min(least + options.allowance(least), loosest)
    cost_range = abs(safest.readings["cost"] - least_cost)
    weight = _AUGMENTATION * cost_range / (loosest - tightest) if tightest < loosest else 0.0
    points = []
    for cap in dict.fromkeys(np.linspace(tightest, loosest, count).tolist()):
        # The reward for slack only lowers the objective, so its bound holds for the cost too.
        outcome = solve(_Task({"cost": 1, "safety": weight}, "safety", cap, -weight * cap))
        points.append((cap, outcome))
    return trace(_non_dominated(points))


def _non_dominated(points: list[tuple[float, Outcome]]) -> list[tuple[float, Outcome]]:
    """Cheapest first, and each safer than the last. Of equal designs, the tightest limit stays."""
    found = [
        (o.design.readings["cost"], o.design.readings["safety"], cap, o)
        for cap, o in points
        if o.design
    ]
    front: list[tuple[float, float, float, Outcome]] = []
    for point in sorted(found, key=lambda point: point[:3]):
        cost, safety = point[:2]
        if front and safety >= front[-1][1] - _SAME * abs(safety):
            continue
        if front and cost <= front[-1][0] + _SAME * abs(cost):
            front.pop()
        front.append(point)
    return [point[2:] for point in front]
