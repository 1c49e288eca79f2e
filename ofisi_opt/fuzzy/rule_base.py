"""A Mamdani rule base: the one definition that the evaluator and the compiler both read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

from ofisi_opt.errors import InputError
from ofisi_opt.fuzzy.rules import Rule
from ofisi_opt.fuzzy.shapes import Interval, Rectangle, Shape

Composition: TypeAlias = Literal["max-min", "sum-min"]
Defuzzifier: TypeAlias = Literal["rectangles", "centroid"]

# Weaker strengths lose their digits to underflow, so they count as not firing.
FAINTEST_STRENGTH = 1e-290


@dataclass(frozen=True)
class Variable:
    """A range and the fuzzy sets on it."""

    lower: float
    upper: float
    sets: Mapping[str, Shape]

    def __post_init__(self) -> None:
        require_range(self.lower, self.upper)

    @property
    def width(self) -> float:
        return self.upper - self.lower

    def held(self, x: float) -> float:
        return min(max(x, self.lower), self.upper)

    def position(self, x: float) -> float:
        """x as a fraction of the range."""
        return (x - self.lower) / self.width

    def stretched(self, onto: Interval) -> "Variable":
        """The same sets, moved and stretched with the range."""
        require_range(*onto)
        # Decimal arithmetic, so that an edge at 7 % of 0–100 is 7 and not 7.000000000000001.
        old, old_end, new, new_end = (Fraction(str(x)) for x in (self.lower, self.upper, *onto))
        stretch = (new_end - new) / (old_end - old)

        def move(x: float) -> float:
            return float(new + (Fraction(str(x)) - old) * stretch) if math.isfinite(x) else x

        sets = {name: shape.rescaled(move, float(stretch)) for name, shape in self.sets.items()}
        return Variable(*onto, sets)


@dataclass(frozen=True)
class RuleBase:
    inputs: Mapping[str, Variable]
    output: Variable
    rules: tuple[Rule, ...]
    composition: Composition = "max-min"
    defuzzifier: Defuzzifier = "centroid"
    rectangles: Mapping[str, Rectangle] = field(default_factory=dict)

    def __post_init__(self) -> None:
        lacking = [name for name in self.output.sets if name not in self.rectangles]
        if self.defuzzifier == "rectangles" and lacking:
            raise InputError(
                f"the defuzzifier 'rectangles' needs a rectangle for each output set, and there is "
                f"none for {', '.join(lacking)}. "
                "Add rectangle = { centre = ..., base = ... }, or use 'centroid'."
            )
        lower, upper = self.output.lower, self.output.upper
        for name, rectangle in self.rectangles.items():
            if not lower <= rectangle.centre <= upper:
                raise InputError(
                    f"the rectangle of {name!r} has its centre at {rectangle.centre:g}. "
                    f"Move it inside the output range, {lower:g} to {upper:g}."
                )
        for name, shape in self.output.sets.items():
            pieces = shape.pieces(lower, upper)
            height = max(piece.at(x) for piece in pieces for x in (piece.start, piece.end))
            if self.defuzzifier == "centroid" and height < 1e-9:
                raise InputError(
                    f"the output set {name!r} has no area between {lower:g} and {upper:g}, so its "
                    "rules would not count. Widen the set or move it inside the range."
                )


def require_range(lower: float, upper: float) -> None:
    if not (lower < upper and math.isfinite(upper - lower)):
        raise InputError(
            f"expected a finite range with the lower end first, got {lower:g} to {upper:g}."
        )
