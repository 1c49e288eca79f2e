"""Which sub-indices a set of named inputs can feed."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ofisi_opt.errors import InputError
from ofisi_opt.indices.definition import Column, Combination, Definition, FuzzyIndex


def with_parts(index: Definition, parts: Sequence[FuzzyIndex]) -> Definition:
    return replace(index, parts=tuple(parts)) if isinstance(index, Combination) else parts[0]


def required(part: FuzzyIndex) -> list[str]:
    return [name for name, column in part.columns.items() if column.fallback is None]


def fed_by(
    index: Definition,
    present: Collection[str],
    notes: list[str],
    source: str,
    headings: Sequence[str],
) -> Definition:
    """The index less its optional parts that have no columns at all."""
    optional = isinstance(index, Combination) and index.optional_parts
    weights = (index.weights if isinstance(index, Combination) else None) or {}
    has = (
        f"{source.capitalize()} has: {', '.join(repr(heading) for heading in headings if heading)}."
    )
    parts = []
    for part in index.parts:
        absent = [name for name in part.columns if name not in present]
        missing = [name for name in required(part) if name in absent]
        if optional and len(absent) == len(part.columns) and not weights.get(part.name):
            notes.append(f"Left out {part.name}: {source} has no {' or '.join(missing)}.")
            continue
        if missing:
            why = f"{part.name} has a weight and needs" if weights.get(part.name) else None
            raise InputError(
                f"{why or f'{part.name} needs'} {', '.join(required(part))}. "
                f"Add {' and '.join(missing)}, or choose another index. {has}"
            )
        notes += (f"No {name}: taken as equal to {part.columns[name].fallback}." for name in absent)
        parts.append(replace(part, absent_columns=frozenset(absent)))
    if not parts:
        needs = "; or ".join(f"{' and '.join(required(p))} for {p.name}" for p in index.parts)
        raise InputError(f"no sub-index has its inputs. Add {needs}. {has}")

    unweighted = [part.name for part in parts if weights and part.name not in weights]
    if unweighted and not math.isclose(sum(weights.values()), 1):
        raise InputError(
            f"{source} feeds {' and '.join(unweighted)} too, which the weights do not mention. "
            "Give every sub-index a weight, 0 if it should not count."
        )
    notes += (f"{name} has no weight, so it does not count." for name in unweighted)
    return with_parts(index, parts)


def column_specs(parts: Iterable[FuzzyIndex]) -> dict[str, Column]:
    """Each column once; where parts share one, within the limits of them all."""
    specs: dict[str, Column] = {}
    for part in parts:
        for name, column in part.columns.items():
            other = specs.get(name, column)
            if other.unit != column.unit:
                raise InputError(
                    f"sub-indices read {name} in different units, {other.unit!r} and "
                    f"{column.unit!r}. Give it one unit in their rule bases."
                )
            lows, highs = zip(column.limits, other.limits, strict=True)
            specs[name] = Column(column.unit, (max(lows), min(highs)))
    return specs
