"""The best structures of a model, one after another, by integer cuts."""

from collections.abc import Iterable, Iterator

from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.gdp.disjunct import DisjunctionData

from ofisi_opt.errors import InputError, located
from ofisi_opt.optimize.disjunctions import Expression, Var
from ofisi_opt.optimize.quantities import binary_of
from ofisi_opt.optimize.selection import integer_cut
from ofisi_opt.optimize.synthesis.search import Clock, Outcome, Search


def named_binaries(choices: object) -> dict[str, Var]:
    """The binaries of variables, disjuncts and disjunctions, or of any nesting of lists of them."""
    with located("choices"):
        binaries = {
            str(getattr(choice, "name", "")): binary_of(choice) for choice in _flat(choices)
        }
        if not binaries:
            raise InputError("there are none. Name the binaries or disjuncts of a structure.")
    return binaries


def best_structures(
    search: Search, binaries: dict[str, Var], time_limit: float
) -> Iterator[tuple[Outcome, list[str]]]:
    """Each search's outcome with the choices that are on. The last one has no design."""
    host = search.host
    twins = {name: host.twin(binary) for name, binary in binaries.items()}
    if all(y.fixed for y in twins.values()):
        raise InputError("choices: all are fixed, so there is one structure. Use solve.")
    host.extra.rows.add(sum(twins.values()) >= 0)  # so that the solver gives each a value
    while True:
        outcome = search.run(Clock(time_limit))
        if outcome.design is None:
            yield outcome, []
            return
        values = {id(var): value for var, value in outcome.design.values}
        on = [name for name, y in binaries.items() if values.get(id(y), y.value) > 0.5]
        yield outcome, on
        off = (y for name, y in twins.items() if name not in on)
        host.extra.rows.add(integer_cut((twins[name] for name in on), off))


def _flat(choices: Expression) -> Iterator[Expression]:
    if isinstance(choices, DisjunctionData):
        yield from choices.disjuncts
    elif isinstance(choices, IndexedComponent) and choices.is_indexed():
        yield from _flat(list(choices.values()))
    elif isinstance(choices, Iterable) and not isinstance(choices, IndexedComponent | str):
        for choice in choices:
            yield from _flat(choice)
    else:
        yield choices
