"""A small rule base to vary, simple enough to work by hand."""


def ramp(**output):
    """For x from 0 to 10, `low` falls from 1 to 0 and `high` rises; by rectangles, risk = 10x."""
    return {
        "format": "ofisi-rule-base",
        "version": 1,
        "inputs": {
            "x": {
                "range": [0, 10],
                "sets": {"low": {"triangle": [0, 0, 10]}, "high": {"triangle": [0, 10, 10]}},
            }
        },
        "outputs": {
            "risk": {
                "range": [0, 100],
                "defuzzifier": "rectangles",
                "sets": {
                    "safe": {"trapezoid": [0, 0, 20, 20], "rectangle": {"centre": 0, "base": 1}},
                    "unsafe": {"triangle": [40, 100, 100], "rectangle": {"centre": 100, "base": 1}},
                },
                **output,
            }
        },
        "rules": {"words": ["if x is low then risk is safe", "if x is high then risk is unsafe"]},
    }


def changed(document, path, value):
    """The document with the entry at a dotted path set to `value`, or removed for None."""
    *parents, last = path.split(".")
    table = document
    for key in parents:
        table = table.setdefault(key, {})
    if value is None:
        del table[last]
    else:
        table[last] = value
    return document
