"""The evaluator: Mamdani inference on arrays, one element per alternative."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from ofisi_opt.fuzzy.rule_base import FAINTEST_STRENGTH, RuleBase
from ofisi_opt.fuzzy.rules import Clause, Condition
from ofisi_opt.fuzzy.shapes import Array

_CHUNK_ROWS = 8192  # bounds the memory that one array per rule takes


def infer(rule_base: RuleBase, inputs: Mapping[str, Array]) -> Array:
    """The defuzzified output for inputs inside their ranges; NaN where no rule fires."""
    rows = len(next(iter(inputs.values())))
    values: Array = np.full(rows, np.nan)
    for start in range(0, rows, _CHUNK_ROWS):
        chunk = slice(start, start + _CHUNK_ROWS)
        strengths = rule_strengths(rule_base, {name: x[chunk] for name, x in inputs.items()})
        area, moment = _area_and_moment(rule_base, strengths)
        fires = reduce(np.maximum, strengths) >= FAINTEST_STRENGTH
        np.divide(moment, area, out=values[chunk], where=fires)
    return rule_base.output.lower + values


def rule_strengths(rule_base: RuleBase, inputs: Mapping[str, Array]) -> list[Array]:
    """How strongly each rule fires, weight included."""
    degrees = {
        (name, label): shape.membership(inputs[name])
        for name, variable in rule_base.inputs.items()
        for label, shape in variable.sets.items()
    }

    def truth(condition: Condition) -> Array:
        if isinstance(condition, Clause):
            degree = degrees[condition.input, condition.set]
            return 1.0 - degree if condition.negated else degree
        combine = np.minimum if condition.word == "and" else np.maximum
        return reduce(combine, map(truth, condition.terms))

    return [rule.weight * truth(rule.condition) for rule in rule_base.rules]


def _area_and_moment(rule_base: RuleBase, strengths: list[Array]) -> tuple[Array, Array]:
    """The aggregated output's area, and its moment about the lower end of the output range."""
    clips = [(rule.conclusion, w) for rule, w in zip(rule_base.rules, strengths, strict=True)]
    if rule_base.composition == "max-min":
        activations: dict[str, Array] = {}
        for name, strength in clips:
            activations[name] = np.maximum(activations.get(name, 0.0), strength)
        clips = list(activations.items())

    if rule_base.defuzzifier == "centroid":
        from ofisi_opt.fuzzy import centroid  # SciPy is slow to import

        if rule_base.composition == "max-min":
            return centroid.of_union(rule_base.output, dict(clips))
        return centroid.of_sum(rule_base.output, clips)

    area, moment = np.zeros_like(strengths[0]), np.zeros_like(strengths[0])
    for name, height in clips:  # Eq. 27
        rectangle = rule_base.rectangles[name]
        area += rectangle.base * height
        moment += rectangle.base * (rectangle.centre - rule_base.output.lower) * height
    return area, moment
