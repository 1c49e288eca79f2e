import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

import ofisi_opt as oo
from ofisi_opt.optimize import cuts
from tests.support.paper import STUDY


def test_json_is_one_object_at_full_precision(ofisi):
    result = ofisi("rank", STUDY, "--format", "json", "--range", "inventory=30:70", "--top", 2)
    document = json.loads(result.out)
    expected = oo.rank(STUDY, ranges={"inventory": (30, 70)}, top=2).table
    assert document["ranking"] == expected.to_dict("records")
    assert document["ranges"]["inventory"] == [30, 70]
    assert document["cross_check"]["largest_difference"] < document["cross_check"]["tolerance"]


@pytest.mark.parametrize("command", ["rank", "evaluate"])
@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_the_ranges_are_always_printed(ofisi, command, form):
    result = ofisi(command, STUDY.with_suffix(".csv"), "--format", form)
    assert "range of inventory: 0 to 69 t" in (result.out if form == "table" else result.err)


def test_every_flag_reaches_the_index(ofisi):
    Path("t.csv").write_text("name,nf,nh,nr,temperature,pressure\nA,1,2,1,100,5\n")
    flags = (
        "--index substitution --index attenuation --weight substitution=3 --weight attenuation=1"
    )
    flags += " --option reactivity --parameter superheat_penalty=1 --centre low=9"
    flags += " --composition sum-min --reformulation hull --method cuts --format json"
    document = json.loads(ofisi("rank", "t.csv", *flags.split()).out)
    assert document["weights"] == {"substitution": 0.75, "attenuation": 0.25}
    assert (document["method"], document["reformulation"]) == ("cuts", "hull")
    parts = document["sub_indices"]
    assert parts["substitution"]["options"] == ["reactivity"]
    assert parts["attenuation"]["parameters"]["superheat_penalty"] == 1
    assert parts["attenuation"]["centres"] == {"low": 9}
    assert parts["attenuation"]["composition"] == "sum-min"


def test_evaluate_keeps_the_tables_order(ofisi):
    rows = list(csv.DictReader(io.StringIO(ofisi("evaluate", STUDY, "--format", "csv").out)))
    assert [row["name"][0] for row in rows] == list("123456")
    assert float(rows[1]["intensification"]) == pytest.approx(27.58, abs=0.01)


def test_the_starters_work_together_and_are_never_overwritten(ofisi):
    for kind in ("study", "rule-base", "substitution"):
        assert ofisi("new", kind).code == 0
    assert "attenuation" in ofisi("rank", "study.toml").out
    assert "hazard" in ofisi("rank", "technologies.csv", "--index", "rule_base.toml").out
    copy, original = (
        ofisi("rank", "study.toml", "--index", i) for i in ("substitution.toml", "substitution")
    )
    assert (copy.code, copy.out) == (0, original.out)
    Path("technologies.csv").write_text("mine")
    assert ofisi("new", "table").code == 2
    assert ofisi("new", "study", "second.toml").code == 0
    assert Path("technologies.csv").read_text() == "mine"


def test_solvers(ofisi):
    rows = [line.split() for line in ofisi("solvers").out.splitlines()[2:]]
    assert [(row[0], row[-1]) for row in rows] == [("highs", "works"), ("scip", "works")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv: cannot read it"),
        (["bad.csv"], "bad.csv, row 2 ('A'), column 'nf'"),
        ([STUDY, "--range", "inventory"], "NAME=VALUE"),
        ([STUDY, "--range", "inventory=0-80"], "such as 0:80"),
        ([STUDY, "--range", "energy=0:50", "--range", "energy=0:60"], "given twice"),
        ([STUDY, "--weight", "substitution=0,5"], "like 0.7"),
        ([STUDY, "--method", "guess"], "guess"),
    ],
)
def test_a_mistake_exits_with_2_and_writes_nothing(ofisi, arguments, message):
    Path("bad.csv").write_text("name,nf,nh\nA,5,1\n")
    Path("old.csv").write_text("kept")
    result = ofisi("rank", *arguments, "--output", "old.csv")
    assert (result.code, result.out) == (2, "")
    assert message in result.err
    assert sorted(path.name for path in Path().iterdir()) == ["bad.csv", "old.csv"]
    assert Path("old.csv").read_text() == "kept"


def test_a_disagreement_exits_with_3_and_gives_no_ranking(ofisi, monkeypatch):
    monkeypatch.setattr(cuts, "best_first", enumerate)
    result = ofisi("rank", STUDY)
    assert (result.code, result.out) == (3, "")


def test_output_follows_the_files_ending_and_spares_the_inputs(ofisi):
    ofisi("new", "study")
    assert ofisi("rank", "study.toml", "--output", "r.json").out == ""
    assert len(json.loads(Path("r.json").read_text())["ranking"]) == 3
    for target in ("./technologies.csv", "study.toml", "r.xlsx", "nowhere/r.csv"):
        assert ofisi("rank", "study.toml", "--format", "csv", "--output", target).code == 2


def test_names_stay_text(ofisi):
    Path("t.csv").write_text("name,nf,nh\n=1+1,1,1\n[bold]b\x1b[2J,2,2\nΩ,3,3\n", encoding="utf-8")
    assert "[bold]b\\x1b[2J" in ofisi("rank", "t.csv").out
    ofisi("rank", "t.csv", "--output", "r.csv")
    assert Path("r.csv").read_bytes().startswith(b"\xef\xbb\xbfrank,name")
    assert "1,'=1+1," in Path("r.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("arguments", [["--help"], ["evaluate", str(STUDY)]])
def test_pyomo_loads_only_when_a_solver_is_needed(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "ofisi_opt", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imports
    assert "pyomo" not in imports
