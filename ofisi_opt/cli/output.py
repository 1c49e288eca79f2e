"""Results to standard output or a file; everything else to standard error."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ofisi_opt.errors import InputError
from ofisi_opt.io.files import require_writable, write_atomically
from ofisi_opt.report.text import inert

if TYPE_CHECKING:
    from ofisi_opt.report.results import Report

_FORMATS = {".txt": "table", ".csv": "csv", ".json": "json"}


def tell(line: str) -> None:
    print(inert(line), file=sys.stderr)


def choose_format(given: str | None, path: Path | None, inputs: Iterable[Path]) -> str:
    """The format to write, once the destination is known to be usable."""
    if path is None:
        return given or "table"
    require_writable(path, inputs)
    implied = _FORMATS.get(path.suffix.lower())
    if path.suffix.lower() in (".xlsx", ".xls", ".ods") or not (given or implied):
        raise InputError(f"{path}: cannot write this kind of file. End it in .csv, .json or .txt.")
    if given and implied not in (None, "table", given):
        raise InputError(f"{path}: its ending does not go with --format {given}. Change either.")
    return given or implied or "table"


def emit(report: "Report", form: str, path: Path | None) -> None:
    text = {"table": report.as_text, "csv": report.as_csv, "json": report.as_json}[form]()
    for note in report.notes:
        tell(f"Note: {note}")
    for warning in report.warnings:
        tell(f"Warning: {warning}")
    if form != "table" or path:
        for line in report.footer():
            tell(line)
    if path is None:
        sys.stdout.write(text)
    else:
        # Excel needs the byte-order mark to read anything beyond ASCII.
        write_atomically(path, f"\ufeff{text}" if form == "csv" and not text.isascii() else text)
        tell(f"Wrote {path}")
