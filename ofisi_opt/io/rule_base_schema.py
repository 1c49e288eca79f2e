"""The keys of a rule-base file, version 1. docs/rule-bases.md describes them."""

from typing import Annotated, Literal, TypeAlias

from pydantic import BeforeValidator, Field, PlainValidator, StrictBool

from ofisi_opt.fuzzy.rule_base import Composition, Defuzzifier
from ofisi_opt.io.documents import Number, Pair, Schema, numbers

# A set called 2 may be written without quotes.
SetName: TypeAlias = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) is int else v)]
Limits: TypeAlias = Annotated[
    tuple[float, float], PlainValidator(lambda value: numbers(value, 2, finite=False))
]


class GaussianSchema(Schema):
    centre: Number
    sigma: Number
    shoulder: Literal["left", "right"] | None = None


class SetSchema(Schema):
    triangle: Annotated[tuple[float, ...], PlainValidator(lambda v: numbers(v, 3))] | None = None
    trapezoid: (
        Annotated[tuple[float, ...], PlainValidator(lambda v: numbers(v, 4, finite=False))] | None
    ) = None
    gaussian: GaussianSchema | None = None


class RectangleSchema(Schema):
    centre: Number
    base: Number


class OutputSetSchema(SetSchema):
    rectangle: RectangleSchema | None = None


class PresetSchema(Schema):
    range: Pair | None = None
    volume: Pair | None = None


class ColumnSchema(Schema):
    unit: str = ""
    limits: Limits | None = None
    fallback: str | None = None


class InputSchema(Schema):
    sets: dict[SetName, SetSchema] = Field(min_length=1)
    range: Pair | None = None
    relative: StrictBool = False
    unit: str = ""
    limits: Limits | None = None
    formula: str | None = None
    presets: dict[str, PresetSchema] = Field(default_factory=dict)


class OutputSchema(Schema):
    sets: dict[SetName, OutputSetSchema] = Field(min_length=1)
    range: Pair
    defuzzifier: Defuzzifier = "centroid"
    composition: Composition = "max-min"


class MatrixSchema(Schema):
    rows: str
    columns: str
    cells: list[list[SetName]] = Field(min_length=1)
    when: str | None = None
    weight: Number = 1.0


class RulesSchema(Schema):
    words: list[str] = Field(default_factory=list)
    matrix: list[MatrixSchema] = Field(default_factory=list)


class RuleBaseSchema(Schema):
    inputs: dict[str, InputSchema] = Field(min_length=1)
    outputs: dict[str, OutputSchema] = Field(min_length=1)
    rules: RulesSchema
    columns: dict[str, ColumnSchema] = Field(default_factory=dict)
    parameters: dict[str, Number] = Field(default_factory=dict)
    options: dict[str, dict[str, str]] = Field(default_factory=dict)
