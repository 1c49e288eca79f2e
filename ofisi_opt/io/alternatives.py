"""A table read for an index: which sub-indices it feeds, its names and its checked numbers."""

import math
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from ofisi_opt.errors import InputError, listing, located
from ofisi_opt.fuzzy.shapes import Array
from ofisi_opt.indices.definition import Column, Combination, Definition, FuzzyIndex
from ofisi_opt.indices.ranges import with_table_ranges
from ofisi_opt.io import headers
from ofisi_opt.io.cells import is_empty, is_text, read_numbers
from ofisi_opt.io.tables import Table, read_table

_SUMMARY_NAMES = ("total", "totals", "grandtotal", "sum", "average", "mean")


@dataclass(frozen=True)
class Rows:
    """What a table's rows are called."""

    table: Table
    name_column: int | None

    @cached_property
    def names(self) -> list[str]:
        cells = self.table.cells
        labels = cells.index if self.name_column is None else cells.iloc[:, self.name_column]
        return ["" if is_empty(label) else str(label).strip() for label in labels]

    def place(self, row: int) -> str:
        place = f"{self.table.source}, row {self.table.cells.index[row]}"
        named = self.name_column is not None and self.names[row]
        return f"{place} ({self.names[row]!r})" if named else place

    def name_problems(self) -> list[str]:
        first: dict[str, int] = {}
        problems = []
        for row, name in enumerate(self.names):
            earlier = first.setdefault(unicodedata.normalize("NFC", " ".join(name.split())), row)
            if not name:
                problems.append(f"{self.place(row)}: the name is empty. Name every alternative.")
            elif earlier != row:
                problems.append(
                    f"{self.place(row)}: the name repeats that of row "
                    f"{self.table.cells.index[earlier]}. Give each alternative its own name."
                )
            elif headers.key(name) in _SUMMARY_NAMES:
                problems.append(
                    f"{self.place(row)}: this looks like a summary of other rows. "
                    "Remove it, or rename it if it is an alternative."
                )
        return problems


@dataclass(frozen=True)
class Alternatives:
    index: Definition  # only the parts that the table feeds, each with all its ranges
    rows: Rows
    columns: dict[str, Array]
    notes: list[str]
    warnings: list[str]


def read_alternatives(source: object, index: Definition, *, need_names: bool) -> Alternatives:
    """Read and check a table. A file's names are always checked, a DataFrame's if needed."""
    wanted = list(dict.fromkeys(name for part in index.parts for name in part.columns))
    table = read_table(source, [*wanted, *headers.NAME_HEADINGS])
    headings, notes = table.headings, list(table.notes)
    with located(table.source):
        found = {name: i for name in wanted if (i := headers.find(headings, name)) is not None}
        unused = [i for i in range(len(headings)) if i not in found.values()]
        if len(unused) + len(found) != len(headings):
            raise InputError("the index has two columns that differ only in spelling. Rename one.")
        headers.refuse_near_misses([headings[i] for i in unused], set(wanted) - set(found))
        asked, index = index, _fed_by(index, found, headings, notes)
        specs = _column_specs(index.parts)
        for name, spec in specs.items():
            notes += filter(None, [headers.check_unit(headings[found[name]], name, spec.unit)])

    rows = Rows(table, _name_column(table, unused, notes))
    ignored = [
        repr(headings[i]) if headings[i] else f"column {i + 1}"
        for i in unused
        if i != rows.name_column and (headings[i] or not all(map(is_empty, table.cells.iloc[:, i])))
    ]
    warnings = []
    if ignored:
        notes.append(f"Ignored columns: {', '.join(ignored)}.")
        fed = {part.name for part in index.parts}
        if left_out := [part for part in asked.parts if part.name not in fed]:
            needs = "; ".join(f"{p.name} needs {' and '.join(_required(p))}" for p in left_out)
            warnings.append(
                f"{table.source}: a sub-index was left out ({needs}) and columns were ignored "
                f"({', '.join(ignored)}). If they are its inputs, rename them."
            )

    cells = {name: table.cells.iloc[:, found[name]] for name in specs}
    columns, bad_cells = read_numbers(cells, specs, table.delimiter)
    problems = [
        f"{rows.place(row)}, column {headings[found[name]]!r}: {problem}"
        for row, name, problem in bad_cells
    ]
    if need_names or table.from_file:
        problems += rows.name_problems()
    if problems:
        raise InputError(listing(problems))
    parts = [with_table_ranges(part, columns) for part in index.parts]
    return Alternatives(_with_parts(index, parts), rows, columns, notes, warnings)


def _with_parts(index: Definition, parts: Sequence[FuzzyIndex]) -> Definition:
    return replace(index, parts=tuple(parts)) if isinstance(index, Combination) else parts[0]


def _required(part: FuzzyIndex) -> list[str]:
    return [name for name, column in part.columns.items() if column.fallback is None]


def _fed_by(
    index: Definition, present: Collection[str], headings: Sequence[str], notes: list[str]
) -> Definition:
    """The index less its optional parts that have no columns at all."""
    optional = isinstance(index, Combination) and index.optional_parts
    weights = (index.weights if isinstance(index, Combination) else None) or {}
    has = f"The table has: {', '.join(repr(heading) for heading in headings if heading)}."
    parts = []
    for part in index.parts:
        absent = [name for name in part.columns if name not in present]
        missing = [name for name in _required(part) if name in absent]
        if optional and len(absent) == len(part.columns) and not weights.get(part.name):
            notes.append(f"Left out {part.name}: the table has no {' or '.join(missing)} column.")
            continue
        if missing:
            why = f"{part.name} has a weight and needs" if weights.get(part.name) else None
            raise InputError(
                f"{why or f'{part.name} needs'} the columns {', '.join(_required(part))}. "
                f"Add {' and '.join(missing)}, or choose another index. {has}"
            )
        notes += (
            f"No {name} column: taken as equal to {part.columns[name].fallback}." for name in absent
        )
        parts.append(replace(part, absent_columns=frozenset(absent)))
    if not parts:
        needs = "; or ".join(f"{' and '.join(_required(p))} for {p.name}" for p in index.parts)
        raise InputError(f"no sub-index has its columns. Add {needs}. {has}")

    unweighted = [part.name for part in parts if weights and part.name not in weights]
    if unweighted and not math.isclose(sum(weights.values()), 1):
        raise InputError(
            f"the table feeds {' and '.join(unweighted)} too, which the weights do not mention. "
            "Give every sub-index a weight, 0 if it should not count."
        )
    notes += (f"{name} has no weight, so it does not count." for name in unweighted)
    return _with_parts(index, parts)


def _column_specs(parts: Iterable[FuzzyIndex]) -> dict[str, Column]:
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


def _name_column(table: Table, unused: Sequence[int], notes: list[str]) -> int | None:
    headings = table.headings
    for wanted in headers.NAME_HEADINGS:
        if headers.matches(str(table.cells.index.name), wanted):
            return None
        for i in unused:
            if headers.matches(headings[i], wanted):
                return i
    if not table.from_file and not pd.api.types.is_integer_dtype(table.cells.index):
        return None  # the DataFrame's own labels
    for i in unused:
        if all(map(is_text, table.cells.iloc[:, i])):
            notes.append(f"No 'name' column: names come from column {i + 1}, {headings[i]!r}.")
            return i
    notes.append("No 'name' column: the alternatives are named by their row numbers.")
    return None
