"""Membership functions, whole and as monotone pieces."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ofisi_opt.errors import InputError

Array: TypeAlias = NDArray[np.float64]
Interval: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Line:
    """A straight piece of a membership function."""

    start: float
    end: float
    at_start: float
    at_end: float

    @property
    def slope(self) -> float:
        return (self.at_end - self.at_start) / (self.end - self.start)

    def at(self, x: float) -> float:
        # Measured from the lower end, so that a faint membership keeps its digits.
        if self.at_start <= self.at_end:
            return self.at_start + self.slope * (x - self.start)
        return self.at_end + self.slope * (x - self.end)

    def between(self, start: float, end: float) -> "Line":
        return Line(start, end, self.at(start), self.at(end))


@dataclass(frozen=True)
class Flank:
    """A piece of a Gaussian that lies on one side of its centre."""

    start: float
    end: float
    centre: float
    sigma: float

    def at(self, x: float) -> float:
        return math.exp(-0.5 * ((x - self.centre) / self.sigma) ** 2)

    def between(self, start: float, end: float) -> "Flank":
        return replace(self, start=start, end=end)


Piece: TypeAlias = Line | Flank


@dataclass(frozen=True)
class Trapezoid:
    """Rises from `a` to `b`, is 1 up to `c`, and falls to `d`.

    A triangle has b = c. A vertical edge has a = b or c = d, and the membership on it is 1.
    A shoulder is a vertical edge at infinity.
    """

    a: float
    b: float
    c: float
    d: float

    def __post_init__(self) -> None:
        if not self.a <= self.b <= self.c <= self.d:
            raise InputError("the corners must not decrease. List them from left to right.")
        left = math.isfinite(self.b - self.a) or self.a == self.b == -math.inf
        right = math.isfinite(self.d - self.c) or self.c == self.d == math.inf
        if not (left and right):
            raise InputError(
                "a slope cannot start at infinity. "
                "Write a shoulder as trapezoid = [-inf, -inf, c, d] or [a, b, inf, inf]."
            )

    def membership(self, x: Array) -> Array:
        a, b, c, d = self.a, self.b, self.c, self.d
        rising = (x - a) / (b - a) if a < b else (x >= a).astype(float)
        falling = (d - x) / (d - c) if c < d else (x <= d).astype(float)
        return np.clip(np.minimum(rising, falling), 0.0, 1.0)

    def cut(self, level: Array) -> tuple[Array, Array]:
        """The α-cut: where the membership is at least `level`, for 0 < level ≤ 1."""
        rise = self.b - self.a if self.a < self.b else 0.0  # not inf − inf
        fall = self.d - self.c if self.c < self.d else 0.0
        return self.a + level * rise, self.d - level * fall

    def pieces(self, lower: float, upper: float) -> list[Line]:
        """The pieces of positive width that cover lower..upper, from left to right."""
        corners = [
            (-math.inf, 0),
            (self.a, 0),
            (self.b, 1),
            (self.c, 1),
            (self.d, 0),
            (math.inf, 0),
        ]
        pieces = []
        for (x0, y0), (x1, y1) in pairwise(corners):
            start, end = max(x0, lower), min(x1, upper)
            if start < end:
                flat = y0 == y1
                pieces.append(
                    Line(start, end, y0, y1) if flat else Line(x0, x1, y0, y1).between(start, end)
                )
        return pieces

    def rescaled(self, move: Callable[[float], float], stretch: float) -> "Trapezoid":
        return Trapezoid(*(move(x) for x in (self.a, self.b, self.c, self.d)))


@dataclass(frozen=True)
class Gaussian:
    """exp(−(x − centre)² / 2σ²), or 1 on the side of the `shoulder`."""

    centre: float
    sigma: float
    shoulder: Literal["left", "right"] | None = None

    def __post_init__(self) -> None:
        if not (math.isfinite(self.centre) and 0 < self.sigma < math.inf):
            raise InputError("a Gaussian needs a finite centre and a sigma above 0.")

    def membership(self, x: Array) -> Array:
        z = (x - self.centre) / self.sigma
        if self.shoulder == "left":
            z = np.maximum(z, 0.0)
        elif self.shoulder == "right":
            z = np.minimum(z, 0.0)
        return np.exp(-0.5 * z * z)

    def cut(self, level: Array) -> tuple[Array, Array]:
        """The α-cut: where the membership is at least `level`, for 0 < level ≤ 1."""
        reach = self.sigma * np.sqrt(-2 * np.log(level))
        return (
            self.centre - reach - (math.inf if self.shoulder == "left" else 0.0),
            self.centre + reach + (math.inf if self.shoulder == "right" else 0.0),
        )

    def pieces(self, lower: float, upper: float) -> list[Piece]:
        """The pieces of positive width that cover lower..upper, from left to right."""
        sides = {
            "left": (lower, min(self.centre, upper)),
            "right": (max(self.centre, lower), upper),
        }
        return [
            Line(start, end, 1, 1)
            if side == self.shoulder
            else Flank(start, end, self.centre, self.sigma)
            for side, (start, end) in sides.items()
            if start < end
        ]

    def rescaled(self, move: Callable[[float], float], stretch: float) -> "Gaussian":
        return Gaussian(move(self.centre), self.sigma * stretch, self.shoulder)


Shape: TypeAlias = Trapezoid | Gaussian


def bell_curvature(low: Array, high: Array) -> Array:
    """The largest |g″| of g(z) = exp(−z²/2) on low..high: at an end, at 0 or at ±√3."""
    z = np.array([low, high, *(np.clip(peak, low, high) for peak in (-(3**0.5), 0, 3**0.5))])
    largest: Array = (np.abs(z**2 - 1) * np.exp(-(z**2) / 2)).max(axis=0)
    return largest


@dataclass(frozen=True)
class Rectangle:
    """What stands in for an output set in Eq. 27 of Vázquez et al. (2019)."""

    centre: float
    base: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.centre) and 0 < self.base < math.inf):
            raise InputError("a rectangle needs a finite centre and a base above 0.")
