"""Which solvers work on this machine."""

import re
from dataclasses import dataclass
from importlib import metadata

from ofisi_opt.errors import SolverError

_OLDEST_HIGHSPY = (1, 15)


@dataclass(frozen=True)
class SolverStatus:
    name: str
    version: str
    problem: str | None  # None: it solved a test model correctly
    use: str


def require_highs() -> str:
    """HiGHS's version, if it is installed and is one to trust."""
    remedy = "Run: python -m pip install --upgrade highspy"
    try:
        import highspy  # noqa: F401

        version = metadata.version("highspy")
    except ImportError as error:
        raise SolverError(f"HiGHS cannot be loaded ({error}). {remedy}") from None
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < _OLDEST_HIGHSPY:
        raise SolverError(f"highspy {version} returns wrong optima on big-M models. {remedy}")
    return version


def survey() -> list[SolverStatus]:
    use = "ranking by cuts (MILP)"
    try:
        version = require_highs()
        from ofisi_opt.optimize.selection import best_first

        right = [position for position, _ in best_first([2.0, 3.0, 1.0])] == [2, 0, 1]
    except SolverError as error:
        return [SolverStatus("highs", "", str(error), use)]
    return [SolverStatus("highs", version, None if right else "fails a test model", use)]
