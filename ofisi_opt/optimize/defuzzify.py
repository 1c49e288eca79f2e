"""From the solver's activations to an index value, by other arithmetic than the evaluator's."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ofisi_opt.fuzzy.rule_base import RuleBase, Variable
from ofisi_opt.fuzzy.shapes import Array, Shape

_ACCURACY = 1e-12  # of one panel, relative to the whole area


def by_rectangles(rule_base: RuleBase, activations: dict[str, float]) -> float:
    """Eq. 27: the mean of the rectangles' centres, weighted by their areas."""
    areas = {name: rule_base.rectangles[name].base * x for name, x in activations.items()}
    total = math.fsum(areas.values())
    return math.fsum(rule_base.rectangles[name].centre * (a / total) for name, a in areas.items())


def by_centroid(output: Variable, unions: Sequence[Sequence[tuple[Shape, float]]]) -> float:
    """Eq. 4 for a sum of unions of clipped sets, by quadrature over their α-cuts.

    Integrating over levels, not along the output axis, cannot step over a narrow set.
    """
    top = max(clip for union in unions for _, clip in union)

    def slices(heights: Array) -> Array:
        """The length and moment of the aggregated output's slice at each height × `top`."""
        levels = np.clip(heights * top, math.ulp(0), 1.0)
        total = np.zeros((2, len(levels)))
        for union in unions:
            cuts = np.array([shape.cut(levels) for shape, _ in union])
            reached = np.array([heights <= clip / top for _, clip in union])[:, np.newaxis]
            cuts = np.where(reached, np.clip((cuts - output.lower) / output.width, 0, 1), 0.0)
            # With starts and ends sorted apart, the union is what each pair adds to the last.
            starts, ends = np.sort(cuts, axis=0).transpose(1, 0, 2)
            starts[1:] = np.maximum(starts[1:], ends[:-1])
            total += (
                (ends - starts).sum(axis=0),
                ((ends - starts) * (ends + starts) / 2).sum(axis=0),
            )
        return total

    breaks = [0.0, *(max(clip, 0.0) / top for union in unions for _, clip in union)]
    area, moment = _simpson(slices, np.unique(breaks))
    return float(output.lower + output.width * moment / area)


def _simpson(function: Callable[[Array], Array], breaks: Array) -> Array:
    """Integrate two functions that may jump at the breaks, halving panels until they settle.

    SciPy's adaptive rules never sample a panel's ends, so they miss a kink close to one.
    """
    edges = np.linspace(np.nextafter(breaks[:-1], np.inf), breaks[1:], 17)
    starts, ends = edges[:-1].ravel(), edges[1:].ravel()
    total = np.zeros(2)
    while starts.size:
        points = np.linspace(starts, ends, 5)
        values = function(points.ravel()).reshape(2, 5, -1) * (ends - starts)
        coarse = np.array([1, 0, 4, 0, 1]) / 6 @ values
        fine = np.array([1, 4, 2, 4, 1]) / 12 @ values
        rough = np.abs(fine - coarse).max(axis=0) > _ACCURACY * (total[0] + fine[0].sum())
        rough &= (starts < points[1]) & (ends - starts > 1e-25)  # rounding ends the halving
        total += fine[:, ~rough].sum(axis=1)
        starts, ends = points[[0, 2]][:, rough].ravel(), points[[2, 4]][:, rough].ravel()
    return total
