"""Looking for a true design close to a relaxation's solution."""

from collections.abc import Callable, Mapping, Sequence

from ofisi_opt.errors import SolverError
from ofisi_opt.optimize.solvers import Effort, Solver
from ofisi_opt.optimize.synthesis.cells import Cell, Surface
from ofisi_opt.optimize.synthesis.designs import Design, Inspector, held
from ofisi_opt.optimize.synthesis.host import Host
from ofisi_opt.optimize.synthesis.links import Site
from ofisi_opt.optimize.synthesis.partition import window
from ofisi_opt.optimize.synthesis.relaxation import Visit, solve_with
from ofisi_opt.optimize.synthesis.surface import Side, limited_side, one_plane

_ZOOM = 4
_STEPS_TO_IMPROVE, _STEPS_TO_FIND = 3, 10
_SMALLEST_WINDOW = 2e-5  # of an input's range


class Neighbourhood:
    """Solves the host, with its structure held, on ever smaller windows around a point.

    Each index is estimated from the side opposite to the one that the relaxation exploited, so that
    a limit which holds for the estimate holds for the evaluator. Where no side is safe, as for an
    equality, the windows converge on the true value instead.
    """

    def __init__(self, host: Host, solver: Solver, surfaces: Mapping[Site, Surface]) -> None:
        self._host, self._solver, self._surfaces = host, solver, surfaces
        self.inspector = Inspector(host, solver)

    def improve(
        self,
        best: Design | None,
        visits: Sequence[Visit],
        margin: float,
        effort: Callable[[], Effort],
    ) -> Design | None:
        """The best of `best` and the designs near the solution that the host holds.

        `margin`, of the output range, is how far the one-sided estimates err on purpose.
        """
        host = self._host
        found = list(filter(None, [self.inspector.inspect()]))
        varies = any(low < high for visit in visits for low, high in visit.site.domain)
        radii = {visit.site: _reach(visit, self._surfaces[visit.site]) for visit in visits}
        safe = {visit.site: _safe_side(visit, host) for visit in visits}
        limited = {s: safe[s] if limited_side(host.limits[s]) else "middle" for s in safe}
        plans: list[Mapping[Site, Side]] = [safe, limited, dict.fromkeys(safe, "middle")]

        # The paper's disjunctions would contradict an estimate that errs on purpose.
        with held(var for var in host.variables if var.is_integer()), host.without_paper_models():
            for step in range(_STEPS_TO_FIND if varies else int(not found)):
                if effort().seconds <= 0 or (step >= _STEPS_TO_IMPROVE and found):
                    break
                windows = {
                    v.site: self._window(v, [r / _ZOOM**step for r in radii[v.site]])
                    for v in visits
                }
                moved = None
                for number, sides in enumerate(plans):
                    if number and (found or moved is None or sides == plans[number - 1]):
                        continue
                    if (reached := self._solve(windows, sides, margin, effort())) is not None:
                        visits = moved = reached
                        found += filter(None, [self.inspector.inspect()])
                if found and best and min(design.objective for design in found) >= best.objective:
                    break
                # Wide cells may be too coarse to hold a limit, so a first miss is not final.
                if moved is None and (found or step > _STEPS_TO_IMPROVE):
                    break
        return min(filter(None, [best, *found]), key=lambda design: design.objective, default=None)

    def _window(self, visit: Visit, reach: list[float]) -> list[Cell]:
        return window(self._surfaces[visit.site], visit.site.domain, visit.point, reach)

    def _solve(
        self,
        windows: Mapping[Site, list[Cell]],
        sides: Mapping[Site, Side],
        margin: float,
        effort: Effort,
    ) -> list[Visit] | None:
        cells: dict[Site, Sequence[Cell]] = dict.fromkeys(self._host.sites, ())
        cells |= {s: [one_plane(c, sides[s], margin) for c in near] for s, near in windows.items()}
        try:
            answer, visits = solve_with(self._host, self._solver, cells, effort)
        except SolverError:  # numerical trouble here costs a candidate, not the proof
            return None
        return visits if answer.solved else None


def _reach(visit: Visit, surface: Surface) -> list[float]:
    sides = zip(visit.cell.box, surface.variables, strict=True)
    lengths = [(high - low) / variable.width for (low, high), variable in sides]
    # A side of no length is a vertical edge, whose value exists only exactly there.
    return [length and max(length, max(lengths) / 16, _SMALLEST_WINDOW) for length in lengths]


def _safe_side(visit: Visit, host: Host) -> Side:
    return limited_side(host.limits[visit.site]) or ("below" if visit.shortfall < 0 else "above")
