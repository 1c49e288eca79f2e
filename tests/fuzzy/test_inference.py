"""The evaluator against values worked by hand."""

import math

import numpy as np
import pytest

import ofisi_opt as oo
from tests.support.rule_bases import changed, ramp


def risk(document, x):
    return oo.load(document).evaluate({"x": x})["risk"].item()


def test_a_clipped_triangle_and_a_rectangle():
    # `safe` is 20 × 0.5 about 10; `unsafe` is a ramp of 7.5 about 60, then 30 × 0.5 about 85.
    expected = (10 * 10 + 7.5 * 60 + 15 * 85) / (10 + 7.5 + 15)
    assert risk(ramp(defuzzifier="centroid"), 5) == pytest.approx(expected, abs=1e-12)


def test_half_a_gaussian():
    document = ramp(defuzzifier="centroid")
    changed(document, "outputs.risk.sets.safe", {"gaussian": {"centre": 0, "sigma": 3}})
    assert risk(document, 0) == pytest.approx(3 * math.sqrt(2 / math.pi), abs=1e-12)


@pytest.mark.parametrize(("composition", "expected"), [("max-min", 30), ("sum-min", 27.5)])
def test_overlap_counts_once_under_max_and_twice_under_sum(composition, expected):
    document = ramp(defuzzifier="centroid", composition=composition)
    changed(document, "outputs.risk.sets.unsafe", {"trapezoid": [10, 10, 60, 60]})
    changed(document, "outputs.risk.sets.safe", {"trapezoid": [0, 0, 30, 30]})
    assert risk(document, 5) == pytest.approx(expected, abs=1e-12)


def test_identical_output_sets_count_once():
    document = ramp(defuzzifier="centroid")
    for name in ("safe", "unsafe"):
        changed(document, f"outputs.risk.sets.{name}", {"triangle": [0, 0, 90]})
    assert risk(document, 10) == pytest.approx(30, abs=1e-12)


@pytest.mark.parametrize(
    ("rule", "strength"),
    [
        ("if x is low and x is high then risk is unsafe", 0.2),
        ("IF x IS low OR x IS high THEN risk IS unsafe", 0.8),
        ("if x is not low then risk is unsafe", 0.2),
        ("if not (x is low and x is high) then risk is unsafe", 0.8),
        ("if 'x' is \"low\" then risk is unsafe with weight 0.25", 0.2),
    ],
)
def test_operators(rule, strength):
    document = changed(ramp(), "rules.words", ["if x is low then risk is safe", rule])
    assert risk(document, 2) == pytest.approx(100 * strength / (0.8 + strength))


def test_the_membership_on_a_vertical_edge_is_one():
    document = changed(ramp(), "inputs.x.sets.high", {"trapezoid": [5, 5, 10, 10]})
    assert risk(document, 5) == pytest.approx(100 / 1.5)
    assert risk(document, math.nextafter(5, 0)) == 0


def test_where_no_rule_fires_the_row_is_named():
    document = changed(ramp(), "inputs.x.sets.low", {"triangle": [0, 0, 2]})
    changed(document, "inputs.x.sets.high", {"triangle": [6, 10, 10]})
    with pytest.raises(oo.NoRuleFiresError, match=r"row 1 \('gap'\): no rule of risk .* x = 4"):
        oo.load(document).evaluate({"name": ["fine", "gap"], "x": [1, 4]})


def test_a_long_table_gives_each_row_its_own_value():
    x = np.linspace(0, 10, 20_001)
    assert oo.load(ramp()).evaluate({"x": x})["risk"].to_numpy() == pytest.approx(10 * x)
