"""Matching a table's column headings to the columns that an index reads."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from difflib import SequenceMatcher

from ofisi_opt.errors import InputError

NAME_HEADINGS = ("name", "technology", "alternative", "route")

_BRACKETED = re.compile(r"(.+?)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]", re.DOTALL)
_UNIT_SPELLINGS = {"tonne": "t", "tonnes": "t", "c": "°c", "degc": "°c", "oc": "°c", "bara": "bar"}
_NEAR_MISS = 0.8  # difflib's similarity ratio


def key(heading: str) -> str:
    """A heading less its case, spacing and punctuation.

    >>> key(" Vapour-pressure ") == key("vapor_pressure")
    True
    """
    folded = unicodedata.normalize("NFKC", heading).casefold()
    return re.sub(r"[\W_]+", "", folded).replace("vapour", "vapor") or folded.strip()


def matches(heading: str, column: str) -> bool:
    return key(column) in (key(heading), key(_split(heading)[0]))


def find(headings: Sequence[str], column: str) -> int | None:
    """The position of the one heading that means `column`."""
    found = [i for i, heading in enumerate(headings) if matches(heading, column)]
    twins = {f"{headings[i]}.1" for i in found}  # what pandas calls a repeated heading
    found += [i for i, heading in enumerate(headings) if heading in twins]
    if len(found) > 1:
        both = " and ".join(f"{headings[i]!r} (column {i + 1})" for i in found)
        raise InputError(f"{both} each mean {column}. Remove or rename all but one.")
    return found[0] if found else None


def check_unit(heading: str, column: str, unit: str) -> str | None:
    """Refuse a heading whose unit is not the column's. Returns a note if one is due."""
    given = "" if key(heading) == key(column) else _split(heading)[1]
    if not given or not unit or _unit_key(given) == _unit_key(unit):
        return None
    if unit == "t" and _unit_key(given) in ("ton", "tons"):
        return f"{heading!r} was read as metric tonnes."
    raise InputError(
        f"the column {heading!r} is in {given}, but {column} must be in {unit}. "
        f"Convert its values and head it '{column} ({unit})'."
    )


def refuse_near_misses(unused: Collection[str], absent: Collection[str]) -> None:
    """A misspelt heading would drop a sub-index or a correction and still give a ranking."""
    for heading in unused:
        for column in absent:
            similar = SequenceMatcher(None, key(_split(heading)[0]), key(column)).ratio()
            words = [key(word) for word in re.split(r"[\W_]+", heading)]
            starts = any("".join(words[:n]) == key(column) for n in range(1, len(words)))
            if similar >= _NEAR_MISS or starts:
                raise InputError(
                    f"the column {heading!r} looks like {column!r}. If it is, head it {column!r} "
                    "and check its unit; if not, give it a name less alike."
                )


def _split(heading: str) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(unicodedata.normalize("NFKC", heading).strip())
    return (match[1], match[2]) if match else (heading, "")


def _unit_key(unit: str) -> str:
    folded = "".join(unicodedata.normalize("NFKC", unit).casefold().split())
    return _UNIT_SPELLINGS.get(folded, folded)
