"""A third reading of a rule base that shares no code with the product: one row at a time,
straight from the definitions, with the centroid by adaptive integration along the output axis."""

import math
from itertools import pairwise

import numpy as np


def membership(spec, x):
    x = np.asarray(x, dtype=float)
    if "gaussian" in spec:
        g = spec["gaussian"]
        bell = np.exp(-((x - g["centre"]) ** 2) / (2 * g["sigma"] ** 2))
        flat = {"left": x <= g["centre"], "right": x >= g["centre"], None: False}
        return np.where(flat[g.get("shoulder")], 1.0, bell)
    a, b, c, d = corners(spec)
    with np.errstate(all="ignore"):
        cases = [(b <= x) & (x <= c), (a < x) & (x < b), (c < x) & (x < d)]
        return np.select(cases, [1.0, (x - a) / (b - a), (d - x) / (d - c)], 0.0)


def corners(spec):
    if "gaussian" in spec:
        return [spec["gaussian"]["centre"]]
    if "triangle" in spec:
        a, b, c = spec["triangle"]
        return [a, b, b, c]
    return spec["trapezoid"]


def truth(tree, inputs, row):
    match tree:
        case ("is", name, label):
            lower, upper = inputs[name]["range"]
            return float(membership(inputs[name]["sets"][label], min(max(row[name], lower), upper)))
        case ("and" | "or" as word, *terms):
            return (min if word == "and" else max)(truth(term, inputs, row) for term in terms)
        case ("not", ("is", *_) as clause):
            return 1 - truth(clause, inputs, row)
        case ("not", (word, *terms)):  # 1 − (1 − μ) would lose a faint μ
            negated = [term[1] if term[0] == "not" else ("not", term) for term in terms]
            return truth(("or" if word == "and" else "and", *negated), inputs, row)


def index_value(document, rules, row):
    """NaN where no rule fires. `rules` holds (condition tree, output set, weight)."""
    (output,) = document["outputs"].values()
    fired = [(output["sets"][k], w * truth(tree, document["inputs"], row)) for tree, k, w in rules]
    top = max(strength for _, strength in fired)
    if top < 1e-290:
        return math.nan
    aggregate = np.max if output["composition"] == "max-min" else np.sum
    if output["defuzzifier"] == "rectangles":
        area = moment = 0.0
        for spec in output["sets"].values():
            height = aggregate([0.0, *(s / top for other, s in fired if other is spec)])
            area += height * spec["rectangle"]["base"]
            moment += height * spec["rectangle"]["base"] * spec["rectangle"]["centre"]
        return moment / area

    lower, upper = output["range"]

    def density(y):
        mu = aggregate([np.minimum(s, membership(spec, y)) for spec, s in fired], axis=0) / top
        return np.array([mu, mu * (y - lower) / (upper - lower)])

    marks = {lower, upper} | {y for s, _ in fired for y in corners(s) if lower < y < upper}
    area, moment = sum(integral(density, a, b) for a, b in pairwise(sorted(marks)))
    return lower + (upper - lower) * moment / area


def integral(function, start, end):
    """Simpson's rule, halving every panel whose two estimates differ."""
    edges = np.linspace(np.nextafter(start, end), np.nextafter(end, start), 129)
    a, b, total = edges[:-1], edges[1:], 0.0
    for depth in range(40):
        f = [function(a + (b - a) * t) for t in (0, 0.25, 0.5, 0.75)] + [function(b)]
        coarse = (b - a) * (f[0] + 4 * f[2] + f[4]) / 6
        fine = (b - a) * (f[0] + 4 * f[1] + 2 * f[2] + 4 * f[3] + f[4]) / 12
        done = (abs(fine - coarse).max(axis=0) < 1e-15 * (end - start)) | (depth == 39)
        total = total + fine[:, done].sum(axis=1)
        if done.all():
            break
        a, b = a[~done], b[~done]
        a, b = np.concatenate([a, (a + b) / 2]), np.concatenate([(a + b) / 2, b])
    return total
