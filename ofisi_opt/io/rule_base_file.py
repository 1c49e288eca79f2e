"""From a rule-base document to an index."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ofisi_opt.errors import InputError, located, require_known
from ofisi_opt.fuzzy.rule_base import RuleBase, Variable, require_range
from ofisi_opt.fuzzy.rules import Clause, Connective, Rule, clauses
from ofisi_opt.fuzzy.shapes import Gaussian, Interval, Rectangle, Shape, Trapezoid
from ofisi_opt.fuzzy.words import parse_condition, parse_rule
from ofisi_opt.indices.definition import Column, FuzzyIndex, Input, Preset
from ofisi_opt.indices.ranges import KILOGRAMS_PER
from ofisi_opt.io.documents import body, validate
from ofisi_opt.io.rule_base_schema import (
    InputSchema,
    MatrixSchema,
    PresetSchema,
    RuleBaseSchema,
    SetSchema,
)

_RESULT_COLUMNS = ("rank", "name", "index")
_NO_RULE = "-"


def build_index(document: Mapping[str, Any]) -> FuzzyIndex:
    schema = validate(RuleBaseSchema, body(document, "ofisi-rule-base"))
    (name, output), *others = schema.outputs.items()
    if others:
        raise InputError("outputs: a rule base has one output. Give each a file of its own.")
    if name in _RESULT_COLUMNS:
        raise InputError(f"outputs.{name}: results have a column of that name. Choose another.")

    rectangles = {}
    for label, entry in output.sets.items():
        if entry.rectangle:
            with located(f"outputs.{name}.sets.{label}"):
                rectangles[label] = Rectangle(entry.rectangle.centre, entry.rectangle.base)
    variables = {key: _input_variable(key, entry) for key, entry in schema.inputs.items()}
    scale = _variable(f"outputs.{name}", output.range, output.sets)
    rules = _rules(schema, name, output.sets)
    with located(f"outputs.{name}"):
        rule_base = RuleBase(
            variables, scale, rules, output.composition, output.defuzzifier, rectangles
        )
    inputs = {key: _input(key, entry) for key, entry in schema.inputs.items()}
    index = FuzzyIndex(name, rule_base, inputs, _columns(schema), schema.parameters, schema.options)
    _check_formulas(index)
    return index


def _shape(entry: SetSchema) -> Shape:
    match entry.triangle, entry.trapezoid, entry.gaussian:
        case (a, b, c), None, None:
            return Trapezoid(a, b, b, c)
        case None, (a, b, c, d), None:
            return Trapezoid(a, b, c, d)
        case None, None, gaussian if gaussian:
            return Gaussian(gaussian.centre, gaussian.sigma, gaussian.shoulder)
    raise InputError("give the set exactly one of triangle, trapezoid and gaussian.")


def _variable(place: str, interval: Interval, sets: Mapping[str, SetSchema]) -> Variable:
    shapes = {}
    for label, entry in sets.items():
        with located(f"{place}.sets.{label}"):
            shapes[label] = _shape(entry)
    with located(f"{place}.range"):
        return Variable(*interval, shapes)


def _input_variable(name: str, entry: InputSchema) -> Variable:
    place = f"inputs.{name}"
    drawn_on = (0.0, 1.0) if entry.relative else entry.range
    if drawn_on is None:
        raise InputError(
            f"{place}: add range = [LOW, HIGH]; or relative = true, for sets given in fractions "
            "of a range that comes from the study or the table."
        )
    variable = _variable(place, drawn_on, entry.sets)
    for label, shape in variable.sets.items():
        peak = shape.centre if isinstance(shape, Gaussian) else shape.b
        if shape.membership(np.clip([peak], *drawn_on))[0] < 1e-9:
            fractions = " (with relative = true, sets are in fractions)" * entry.relative
            raise InputError(
                f"{place}.sets.{label}: the set lies outside {drawn_on[0]:g} to {drawn_on[1]:g}"
                f"{fractions}, so its rules could never fire. Move it, or remove it."
            )
    with located(f"{place}.range"):
        return variable.stretched(entry.range) if entry.relative and entry.range else variable


def _input(name: str, entry: InputSchema) -> Input:
    presets = {}
    for label, preset in entry.presets.items():
        with located(f"inputs.{name}.presets.{label}"):
            presets[label] = _preset(preset, entry.unit)
    origin = "from the rule base" if entry.range else None
    return Input(entry.formula, entry.unit, entry.relative, origin, presets)


def _preset(entry: PresetSchema, unit: str) -> Preset:
    interval = entry.range or entry.volume
    if interval is None or (entry.range and entry.volume):
        raise InputError("give the preset either range or volume.")
    if entry.volume and unit not in KILOGRAMS_PER:
        raise InputError('a volume preset needs an input with unit = "t" or "kg".')
    require_range(*interval)
    return Preset(interval, by_volume=entry.volume is not None)


def _columns(schema: RuleBaseSchema) -> dict[str, Column]:
    def limits(place: str, given: Interval | None) -> Interval:
        if given and given[0] > given[1]:
            raise InputError(f"{place}.limits: put the lower limit first.")
        return given or (-math.inf, math.inf)

    columns = {
        name: Column(entry.unit, limits(f"columns.{name}", entry.limits), entry.fallback)
        for name, entry in schema.columns.items()
    }
    for name, entry in schema.inputs.items():
        if entry.formula is None and name not in columns:
            columns[name] = Column(entry.unit, limits(f"inputs.{name}", entry.limits))
        elif entry.formula is None:
            raise InputError(
                f"columns.{name}: the input {name} declares this column already. "
                f'Remove it here, or give the input formula = "{name}".'
            )
        elif entry.limits:
            raise InputError(f"inputs.{name}.limits: with a formula, put limits under [columns].")
    required = [name for name, column in columns.items() if column.fallback is None]
    for name, column in columns.items():
        if name in schema.parameters:
            raise InputError(f"parameters.{name}: a column has this name too. Rename one.")
        if column.fallback is not None:
            with located(f"columns.{name}.fallback"):
                require_known("required column", [column.fallback], required)
            if columns[column.fallback].unit != column.unit:
                raise InputError(f"columns.{name}: give it the same unit as {column.fallback}.")
    return columns


def _check_formulas(index: FuzzyIndex) -> None:
    """Parse every formula now, so that a mistake in an option does not wait for its first use."""
    used = set(index.columns)
    for option, formulas in index.options.items():
        with located(f"options.{option}"):
            require_known("input", formulas, index.inputs)
        used |= set(replace(index, chosen_options=(option,)).columns)
    for name in index.declared_columns:
        if name not in used:
            raise InputError(f"columns.{name}: no formula reads it. Use it or remove it.")


def _rules(schema: RuleBaseSchema, output: str, conclusions: Collection[str]) -> tuple[Rule, ...]:
    inputs = {name: list(entry.sets) for name, entry in schema.inputs.items()}
    rules: list[Rule] = []
    for number, text in enumerate(schema.rules.words, start=1):
        with located(f"rules.words, rule {number} ({text!r})"):
            rules.append(parse_rule(text, inputs, output, conclusions))
    for number, matrix in enumerate(schema.rules.matrix, start=1):
        with located(f"rules.matrix, matrix {number}"):
            rules.extend(_matrix_rules(matrix, inputs, output, conclusions))
    if not any(rule.weight for rule in rules):
        raise InputError("rules: there is no rule that could fire. Add words or a matrix.")
    used = {clause.input for rule in rules for clause in clauses(rule.condition)}
    for name in inputs:
        if name not in used:
            raise InputError(f"inputs.{name}: no rule mentions it. Add a rule, or remove it.")
    return tuple(rules)


def _matrix_rules(
    matrix: MatrixSchema,
    inputs: Mapping[str, Collection[str]],
    output: str,
    conclusions: Collection[str],
) -> Iterator[Rule]:
    require_known("input", [matrix.rows, matrix.columns], inputs)
    if matrix.rows == matrix.columns:
        raise InputError("rows and columns name the same input. Use two different ones.")
    heading, *rows = matrix.cells
    if heading[:1] != [""] or len(heading) < 2 or not rows:
        raise InputError(
            f'start cells with ["", then the sets of {matrix.columns}], '
            f"and add one row for each set of {matrix.rows}."
        )
    for number, row in enumerate(rows, start=2):
        if len(row) != len(heading):
            raise InputError(
                f"row {number} has {len(row)} cells and the heading {len(heading)}. "
                f"Write {_NO_RULE!r} for a cell without a rule."
            )
    for name, labels in ((matrix.columns, heading[1:]), (matrix.rows, [row[0] for row in rows])):
        require_known(f"{name} set", labels, inputs[name])
        for label in labels:
            if labels.count(label) > 1:
                raise InputError(f"the {name} set {label!r} is listed twice. List it once.")
    with located("when"):
        when = () if matrix.when is None else (parse_condition(matrix.when, inputs),)
    for label, *cells in rows:
        for column, cell in zip(heading[1:], cells, strict=True):
            if cell != _NO_RULE:
                with located(f"row {label!r}, column {column!r}"):
                    require_known(f"{output} set", [cell], [*conclusions, _NO_RULE])
                terms = (Clause(matrix.rows, label), Clause(matrix.columns, column), *when)
                yield Rule(Connective("and", terms), cell, matrix.weight)
