"""From the solver's activations to an index value, by other arithmetic than the evaluator's."""

import math
from collections.abc import Sequence

import numpy as np

from ofisi_opt.fuzzy.rule_base import RuleBase, Variable
from ofisi_opt.fuzzy.shapes import Array, Shape


def by_rectangles(rule_base: RuleBase, activations: dict[str, float]) -> float:
    """Eq. 27: the mean of the rectangles' centres, weighted by their areas."""
    areas = {name: rule_base.rectangles[name].base * x for name, x in activations.items()}
    total = math.fsum(areas.values())
    return math.fsum(rule_base.rectangles[name].centre * (a / total) for name, a in areas.items())


def by_centroid(output: Variable, unions: Sequence[Sequence[tuple[Shape, float]]]) -> float:
    """Eq. 4 for a sum of unions of clipped sets, by quadrature over their α-cuts.

    Integrating over levels, not along the output axis, cannot step over a narrow set.
    """
    from scipy.integrate import quad_vec  # slow to import

    top = max(clip for union in unions for _, clip in union)
    ends = np.array([output.lower, output.upper])

    def slice_at(height: float) -> Array:
        """The length and moment of the aggregated output's slice at `height` × `top`."""
        level, length, moment = max(height * top, math.ulp(0)), 0.0, 0.0
        for union in unions:
            covered = 0.0
            for start, end in sorted(shape.cut(level) for shape, clip in union if clip >= level):
                left = max(output.position(start), covered)
                right = min(output.position(end), 1.0)
                if left < right:
                    length += right - left
                    moment += (right - left) * (right + left) / 2
                    covered = right
        return np.array([length, moment])

    breaks = {
        level / top
        for union in unions
        for shape, clip in union
        for level in (clip, *shape.membership(ends).tolist())
        if 0 < level < top
    }
    area, moment = quad_vec(slice_at, 0, 1, points=sorted(breaks), epsrel=1e-9)[0]
    return float(output.lower + output.width * moment / area)
