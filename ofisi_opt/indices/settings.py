"""What a study, a flag or an argument may change about an index."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from ofisi_opt.errors import InputError, located, require_known
from ofisi_opt.fuzzy.rule_base import Composition, Defuzzifier
from ofisi_opt.fuzzy.shapes import Interval
from ofisi_opt.indices.definition import Combination, Combine, Definition, FuzzyIndex
from ofisi_opt.indices.ranges import with_range


@dataclass(frozen=True)
class Settings:
    """Changes to an index. An empty or None field changes nothing."""

    ranges: Mapping[str, Interval | str] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    centres: Mapping[str, float] = field(default_factory=dict)
    parameters: Mapping[str, float] = field(default_factory=dict)
    options: Collection[str] | None = None
    combine: Combine | None = None
    defuzzifier: Defuzzifier | None = None
    composition: Composition | None = None


def configure(index: Definition, settings: Settings) -> Definition:
    """The index with the settings applied. A name that it does not know is an error."""
    for key, (kind, known) in _vocabulary(index).items():
        with located(key):
            require_known(kind, getattr(settings, key) or (), known)
    if settings.weights:
        with located("weights"):
            _check_weights(settings.weights, settings.combine)
    parts = tuple(_configure_part(part, settings) for part in index.parts)
    if isinstance(index, FuzzyIndex):
        return parts[0]
    combine = settings.combine or ("weighted" if settings.weights else index.combine)
    weights = (settings.weights or index.weights) if combine == "weighted" else None
    return Combination(index.name, parts, combine, weights, index.optional_parts)


def applicable(settings: Settings, index: Definition) -> tuple[Settings, list[str]]:
    """The settings that mean something to an index they were not written for, and the rest."""
    known = {key: names for key, (_, names) in _vocabulary(index).items()}
    if not set(settings.weights) <= set(known["weights"]):
        known["weights"] = []  # weights mean something only as a whole
    kept = replace(
        settings,
        ranges={k: v for k, v in settings.ranges.items() if k in known["ranges"]},
        weights={k: v for k, v in settings.weights.items() if k in known["weights"]},
        centres={k: v for k, v in settings.centres.items() if k in known["centres"]},
        parameters={k: v for k, v in settings.parameters.items() if k in known["parameters"]},
        options=settings.options and [k for k in settings.options if k in known["options"]],
    )
    unused = [
        f"{key}.{name}"
        for key, names in known.items()
        for name in getattr(settings, key) or ()
        if name not in names
    ]
    return kept, unused


def _vocabulary(index: Definition) -> dict[str, tuple[str, list[str]]]:
    """For each setting that takes names: what they name, and the names that the index has."""
    parts = index.parts
    names = {
        "ranges": ("input", [name for p in parts for name in p.inputs]),
        "weights": ("sub-index", [p.name for p in parts]),
        "centres": ("rectangle", [name for p in parts for name in p.rule_base.rectangles]),
        "parameters": ("parameter", [name for p in parts for name in p.parameters]),
        "options": ("option", [name for p in parts for name in p.options]),
    }
    return {key: (kind, list(dict.fromkeys(known))) for key, (kind, known) in names.items()}


def _check_weights(weights: Mapping[str, float], combine: Combine | None) -> None:
    if combine not in (None, "weighted"):
        raise InputError(f"the {combine} case uses no weights. Give either weights or {combine!r}.")
    for name, weight in weights.items():
        if weight < 0:
            raise InputError(f"expected a weight of 0 or more for {name}, got {weight:g}.")
    if not 0 < sum(weights.values()) < math.inf:
        raise InputError("they have no positive sum. Give at least one sub-index a weight above 0.")


def _configure_part(index: FuzzyIndex, settings: Settings) -> FuzzyIndex:
    for name, given in settings.ranges.items():
        if name in index.inputs:
            with located(f"ranges.{name}"):
                index = with_range(index, name, given)

    old = index.rule_base
    centres = {name: x for name, x in settings.centres.items() if name in old.rectangles}
    moved = {name: replace(old.rectangles[name], centre=x) for name, x in centres.items()}
    with located(index.name):
        rule_base = replace(
            old,
            rectangles={**old.rectangles, **moved},
            defuzzifier=settings.defuzzifier or old.defuzzifier,
            composition=settings.composition or old.composition,
        )
    options = index.chosen_options if settings.options is None else settings.options
    return replace(
        index,
        rule_base=rule_base,
        parameters={k: settings.parameters.get(k, v) for k, v in index.parameters.items()},
        chosen_options=tuple(name for name in index.options if name in options),
        moved_centres=tuple(dict.fromkeys([*index.moved_centres, *centres])),
    )
