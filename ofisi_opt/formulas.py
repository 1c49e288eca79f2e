"""OFISI's inputs from process data: Eqs. 2, 3 and 6 of Vázquez et al. (2019).

Arguments may be numbers, NumPy arrays or pandas columns. Eq. 8 is part of the attenuation
rule base, which applies it whenever a table has `boiling_point` or `vapor_pressure`.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from ofisi_opt.errors import InputError

__all__ = ["energy", "inventory", "mixture_rating"]

Quantity: TypeAlias = Any

_LEAK_HOURS = 10 / 60
_FRACTION_SUM_TOLERANCE = 1e-6


def inventory(
    *, volume: Quantity, density: Quantity, equipment_factor: Quantity, outflow: Quantity
) -> Quantity:
    """Inventory in t: the hold-up plus ten minutes of outflow (Eq. 2).

    `volume` is in m³, `density` in kg/m³ and `outflow` in kg/h. `equipment_factor` is the filled
    share of the volume; the paper suggests 0.8 for reactors and tanks and 0.3 for columns.

    >>> round(inventory(volume=35, density=1000, equipment_factor=0.8, outflow=200), 3)
    28.033
    """
    _require_within("equipment_factor", equipment_factor, 0, 1)
    for name, value in {"volume": volume, "density": density, "outflow": outflow}.items():
        _require_within(name, value, 0, np.inf)
    return (equipment_factor * volume * density + outflow * _LEAK_HOURS) / 1000


def energy(
    *,
    mass_fractions: Iterable[Quantity],
    heats_of_combustion: Iterable[Quantity],
    heat_of_reaction: Quantity,
) -> Quantity:
    """Energy in MJ/kg that the contents can release (Eq. 3).

    Heats of combustion are positive, in MJ/kg. `heat_of_reaction` is in MJ/kg of contents and
    negative for an exothermic reaction, which therefore adds to the result.

    >>> energy(mass_fractions=[0.5, 0.5], heats_of_combustion=[40, 20], heat_of_reaction=-2)
    32.0
    """
    _require_within("heat_of_reaction", heat_of_reaction, -np.inf, np.inf)
    mean = _mass_average(mass_fractions, "heats_of_combustion", heats_of_combustion, np.inf)
    return mean - heat_of_reaction


def mixture_rating(*, mass_fractions: Iterable[Quantity], ratings: Iterable[Quantity]) -> Quantity:
    """A mixture's NFPA 704 number: the mean of its chemicals' numbers by mass (Eq. 6).

    >>> mixture_rating(mass_fractions=[0.4, 0.4, 0.2], ratings=[4, 4, 0])
    3.2
    """
    return _mass_average(mass_fractions, "ratings", ratings, 4)


def _mass_average(
    mass_fractions: Iterable[Quantity], name: str, properties: Iterable[Quantity], most: float
) -> Quantity:
    fractions, values = list(mass_fractions), list(properties)
    if len(fractions) != len(values):
        raise InputError(
            f"{len(fractions)} mass_fractions but {len(values)} {name}. Give one per chemical."
        )
    for fraction, value in zip(fractions, values, strict=True):
        _require_within("mass_fractions", fraction, 0, 1)
        _require_within(name, value, 0, most)
    total = sum(fractions)
    miss = float(np.max(np.abs(total - 1)))
    if miss > _FRACTION_SUM_TOLERANCE:
        raise InputError(f"mass_fractions miss a sum of 1 by {miss:g}. List every chemical.")
    # Dividing by the total keeps rounding from lifting a mixture of 4s above 4.
    return sum(x * value for x, value in zip(fractions, values, strict=True)) / total


def _require_within(name: str, value: Quantity, least: float, most: float) -> None:
    try:
        values = np.atleast_1d(np.asarray(value, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected numbers, got {value!r}.") from None
    bad = values[~(np.isfinite(values) & (values >= least) & (values <= most))]
    if bad.size:
        raise InputError(
            f"{name}: expected a finite number from {least:g} to {most:g}, got {bad[0]:g}."
        )
