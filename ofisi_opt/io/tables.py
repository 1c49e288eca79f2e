"""The one reader of tables: cells as they stand, with the row numbers that the user sees."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from ofisi_opt.errors import InputError
from ofisi_opt.io import headers
from ofisi_opt.io.files import read_text

_DELIMITERS = ",;\t|"
_DELIMITER_HINT = re.compile(r'"?sep=(.)"?\s*\n', re.IGNORECASE)  # Excel's convention
_ROWS_SEARCHED_FOR_HEADINGS = 100


@dataclass(frozen=True)
class Table:
    source: str
    cells: pd.DataFrame  # a file's index is its row numbers; a DataFrame keeps its own
    from_file: bool = False
    delimiter: str = ","
    notes: list[str] = field(default_factory=list)

    @property
    def headings(self) -> list[str]:
        return [str(heading) for heading in self.cells.columns]


def read_table(source: object, expected: Collection[str]) -> Table:
    """Read a CSV file, a DataFrame or a dictionary of columns.

    In a file, the headings are the row that names the most `expected` columns.
    """
    if isinstance(source, str | PathLike):
        table = _read_csv(Path(source), expected)
    elif isinstance(source, pd.DataFrame):
        table = Table("table", source)
    elif isinstance(source, Mapping):
        table = Table("table", _from_columns(source))
    else:
        raise InputError(
            "expected a DataFrame, a dictionary of columns or a file's path, "
            f"got {type(source).__name__}."
        )
    if len(table.cells) == 0:
        raise InputError(f"{table.source}: there are no rows. Add one row per alternative.")
    return table


def _from_columns(columns: Mapping[object, object]) -> pd.DataFrame:
    try:
        single_row = bool(columns) and all(np.isscalar(value) for value in columns.values())
        return pd.DataFrame(dict(columns), index=[0] if single_row else None)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"table: {error}. Give each column as a flat list with one value per alternative."
        ) from None


def _read_csv(path: Path, expected: Collection[str]) -> Table:
    text = read_text(path)
    hint = _DELIMITER_HINT.match(text)
    if hint:
        text = text[hint.end() :]
    try:
        delimiter, top = _find_headings(text, hint[1] if hint else _DELIMITERS, expected)
        records = [[cell.strip() for cell in record] for record in _split(text, delimiter)]
    except csv.Error as error:
        raise InputError(f'{path}: {error}. Look for a " that is never closed.') from None
    if (row := _runaway_row(text, delimiter, records)) is not None:
        raise InputError(f'{path}, row {row}: a " is never closed. Close it, or remove it.')
    if not any(any(record) for record in records):
        raise InputError(f"{path}: the file is empty. `ofisi new table` writes one to start from.")

    headings = _trimmed(records[top])
    rows = {}
    # A stray delimiter shifts cells. If the last cell is empty, only the row's length shows it.
    body = records[top + 1 :]
    usual = max(len(records[top]), min((len(raw) for raw in body if any(raw)), default=0))
    for number, raw in enumerate(body, start=top + 2):
        record = _trimmed(raw)
        if len(record) > len(headings) or (len(record) == len(headings) and len(raw) > usual):
            raise InputError(
                f"{path}, row {number}: {len(raw)} cells under {len(headings)} headings. Give "
                f"every column a heading, and put quotes around a cell that holds {delimiter!r}."
            )
        if record:
            rows[number] = record + [""] * (len(headings) - len(record))
    cells = pd.DataFrame(list(rows.values()), index=list(rows), columns=headings, dtype=object)
    skipped = [str(n) for n, record in enumerate(records[:top], start=1) if any(record)]
    notes = [f"Skipped above the headings: row {', '.join(skipped)}."] if skipped else []
    return Table(str(path), cells, True, delimiter, notes)


def _split(text: str, delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _runaway_row(text: str, delimiter: str, records: list[list[str]]) -> int | None:
    """The row, if any, where an unclosed quote swallows the rows below.

    Strict parsing alone would also refuse harmless quotes, as in `"A" route`.
    """
    spanning = [n for n, record in enumerate(records, start=1) if any("\n" in c for c in record)]
    read = 0
    try:
        for _ in _split(text, delimiter, strict=True) if spanning else ():
            read += 1
    except csv.Error:
        return next((row for row in spanning if row > read), None)
    return None


def _find_headings(text: str, delimiters: str, expected: Collection[str]) -> tuple[str, int]:
    """The delimiter and the row, counted from 0, that reveal the most expected headings."""
    best, found = (-1, 0), (delimiters[0], 0)
    for delimiter in delimiters:
        first_rows = islice(_split(text, delimiter), _ROWS_SEARCHED_FOR_HEADINGS)
        for number, record in enumerate(first_rows):
            known = sum(any(headers.matches(cell, name) for cell in record) for name in expected)
            score = (known, len(_trimmed(record)) if known else min(len(_trimmed(record)), 2))
            if score > best:
                best, found = score, (delimiter, number)
    return found


def _trimmed(record: list[str]) -> list[str]:
    """The record less its trailing empty cells, which spreadsheets add freely."""
    filled = [i for i, cell in enumerate(record, start=1) if cell.strip()]
    return record[: max(filled, default=0)]
