"""The OFISI case study (Vázquez et al., 2019, Table 11)."""

from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[2]
STUDY = ROOT / "data" / "ofisi_case_study.toml"
RANGES = {"inventory": (0, 80), "energy": (30, 50)}


def technologies():
    return pd.DataFrame(
        {
            "name": list("123456"),
            "inventory": [41.6, 68.6, 55.6, 36.6, 41.0, 59.6],
            "energy": [36.32, 36.8, 36.31, 40.23, 44.1, 36.91],
            "nf": [3.23, 2.46, 2.96, 3.45, 3.18, 2.64],
            "nh": [1.86, 3.02, 2.5, 1.0, 1.81, 2.14],
        }
    )


def order(ranking):
    """The technologies' numbers from the safest down, such as '146352'."""
    return "".join(name[0] for name in ranking.table["name"])
