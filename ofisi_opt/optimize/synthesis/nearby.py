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
from ofisi_opt.optimize.synthesis.surface import Side, one_plane

_ZOOM = 4
_STEPS_TO_IMPROVE, _STEPS_TO_FIND = 3, 10
_SMALLEST_WINDOW = 2e-5  # of an input's range


def designs_near(
    host: Host,
    solver: Solver,
    surfaces: Mapping[Site, Surface],
    visits: Sequence[Visit],
    effort: Callable[[], Effort],
    to_beat: float,
) -> list[Design]:
    """Designs from the solution that the host holds, then from ever smaller windows around it.

    The host keeps its structure. Each index is estimated from the side opposite to the one that the
    relaxation exploited, so that a limit which holds for the estimate holds for the evaluator.
    Where no side is safe, as for an equality, the windows converge on the true value instead.
    """
    inspector = Inspector(host, solver)
    radii = {visit.site: _reach(visit, surfaces[visit.site]) for visit in visits}
    safe = {visit.site: _safe_side(visit, host) for visit in visits}
    designs = [inspector.inspect()]
    if not any(low < high for visit in visits for low, high in visit.site.domain):
        return list(filter(None, designs))

    def attempt(windows: Mapping[Site, list[Cell]], sides: Mapping[Site, Side]) -> list[Visit]:
        cells: dict[Site, Sequence[Cell]] = dict.fromkeys(host.sites, ())
        cells |= {site: [one_plane(c, sides[site]) for c in near] for site, near in windows.items()}
        try:
            found = solve_with(host, solver, cells, effort())[1]
        except SolverError:  # numerical trouble here costs a candidate, not the proof
            return []
        if found:
            designs.append(inspector.inspect())
        return found

    # The paper's disjunctions would contradict an estimate that errs on purpose.
    with held(var for var in host.variables if var.is_integer()), host.without_paper_models():
        for step in range(_STEPS_TO_FIND):
            if effort().seconds <= 0 or (step >= _STEPS_TO_IMPROVE and any(designs)):
                break
            windows = {
                v.site: window(
                    surfaces[v.site],
                    v.site.domain,
                    v.point,
                    [r / _ZOOM**step for r in radii[v.site]],
                )
                for v in visits
            }
            found = attempt(windows, safe)
            if found and not any(designs):
                found = attempt(windows, dict.fromkeys(safe, "middle")) or found
            visits = found or visits
            if any(designs) and min(d.objective for d in designs if d) >= to_beat:
                break
            # Wide cells may be too coarse to hold a limit, so a first miss is not final.
            if not found and (any(designs) or step > _STEPS_TO_IMPROVE):
                break
    return list(filter(None, designs))


def _reach(visit: Visit, surface: Surface) -> list[float]:
    sides = zip(visit.cell.box, surface.variables, strict=True)
    lengths = [(high - low) / variable.width for (low, high), variable in sides]
    return [max(length, max(lengths) / 16, _SMALLEST_WINDOW) for length in lengths]


def _safe_side(visit: Visit, host: Host) -> Side:
    floor, cap = host.limits[visit.site]
    if (floor > 0) != (cap < 1):
        return "above" if cap < 1 else "below"
    return "below" if visit.shortfall < 0 else "above"
