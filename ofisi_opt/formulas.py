"""OFISI's inputs from process data: Eqs. 2, 3 and 6 of Vázquez et al. (2019).

Arguments may be numbers, NumPy arrays or pandas columns. Those with one entry per chemical are
lists, or are labelled by chemical: a dictionary, a Series or a DataFrame's columns. Eq. 8 is in
the attenuation rule base, which applies it when a table has `boiling_point` or `vapor_pressure`.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ofisi_opt.errors import InputError

__all__ = ["energy", "inventory", "mixture_rating"]

Quantity: TypeAlias = Any
PerChemical: TypeAlias = Sequence[Quantity] | Mapping[Any, Quantity] | pd.Series | pd.DataFrame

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
    filled = _checked("equipment_factor", equipment_factor, 0, 1)
    m3, kg_per_m3 = _checked("volume", volume, 0), _checked("density", density, 0)
    kg_per_h = _checked("outflow", outflow, 0)
    _require_same_rows(filled, m3, kg_per_m3, kg_per_h)
    return (filled * m3 * kg_per_m3 + kg_per_h * _LEAK_HOURS) / 1000


def energy(
    *,
    mass_fractions: PerChemical,
    heats_of_combustion: PerChemical,
    heat_of_reaction: Quantity,
) -> Quantity:
    """Energy in MJ/kg that the contents can release (Eq. 3).

    Heats of combustion are positive, in MJ/kg. `heat_of_reaction` is in MJ/kg of contents and
    negative for an exothermic reaction, which therefore adds to the result.

    >>> energy(mass_fractions=[0.5, 0.5], heats_of_combustion=[40, 20], heat_of_reaction=-2)
    32.0
    """
    reaction = _checked("heat_of_reaction", heat_of_reaction)
    mean = _mass_average(mass_fractions, "heats_of_combustion", heats_of_combustion, np.inf)
    _require_same_rows(mean, reaction)
    return mean - reaction


def mixture_rating(*, mass_fractions: PerChemical, ratings: PerChemical) -> Quantity:
    """A mixture's NFPA 704 number: the mean of its chemicals' numbers by mass (Eq. 6).

    >>> mixture_rating(mass_fractions=[0.4, 0.4, 0.2], ratings=[4, 4, 0])
    3.2
    """
    return _mass_average(mass_fractions, "ratings", ratings, 4)


def _mass_average(
    mass_fractions: PerChemical, name: str, properties: PerChemical, most: float
) -> Quantity:
    shares, values = _by_chemical("mass_fractions", mass_fractions), _by_chemical(name, properties)
    if shares.keys() != values.keys():
        raise InputError(
            f"mass_fractions are for {list(shares)} but {name} for {list(values)}. "
            "Give two lists of one length, or two dictionaries of the same chemicals."
        )
    fractions = [_checked("mass_fractions", x, 0, 1) for x in shares.values()]
    amounts = [_checked(name, values[chemical], 0, most) for chemical in shares]
    _require_same_rows(*fractions, *amounts)
    total = sum(fractions)
    miss = float(np.max(np.abs(total - 1)))
    if miss > _FRACTION_SUM_TOLERANCE:
        raise InputError(f"mass_fractions miss a sum of 1 by {miss:g}. List every chemical.")
    # Dividing by the total keeps rounding from lifting a mixture of 4s above 4.
    return sum(x * amount for x, amount in zip(fractions, amounts, strict=True)) / total


def _by_chemical(name: str, values: object) -> dict[object, Quantity]:
    """Entries by label where they have labels, so that they are never paired by position."""
    if isinstance(values, Mapping | pd.Series | pd.DataFrame):
        labelled: dict[object, Quantity] = dict(values.items())
        if len(labelled) == len(values.keys()):
            return labelled
    elif isinstance(values, list | tuple) or (isinstance(values, np.ndarray) and values.ndim == 1):
        return dict(enumerate(values))
    raise InputError(f"{name}: expected a list or a dictionary with one entry for each chemical.")


def _checked(name: str, value: Quantity, least: float = -np.inf, most: float = np.inf) -> Quantity:
    """The value in floating point, so that small integer types cannot overflow."""
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected numbers, got {value!r}.") from None
    bad = values[~(np.isfinite(values) & (values >= least) & (values <= most))]
    if bad.size:
        raise InputError(
            f"{name}: expected a finite number from {least:g} to {most:g}, got {bad[0]:g}."
        )
    if isinstance(value, pd.Series):
        return pd.Series(values, index=value.index)
    return values if values.ndim else float(values)


def _require_same_rows(*values: Quantity) -> None:
    labels = [value.index for value in values if isinstance(value, pd.Series)]
    shapes = {value.shape for value in values if isinstance(value, np.ndarray | pd.Series)}
    if len(shapes) > 1 or not all(index.equals(labels[0]) for index in labels):
        raise InputError("the columns do not have the same rows. Take them from one table.")
