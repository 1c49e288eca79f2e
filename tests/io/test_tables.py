import pandas as pd
import pytest

import ofisi_opt as oo
from tests.support.paper import RANGES, technologies

CLEAN = "name,inventory,energy,nf,nh\nRéacteur,41.6,36.32,3.23,1.86\nNA,68.6,36.8,2.46,3\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def rank(tmp_path):
    def run(text, encoding="utf-8"):
        path = tmp_path / "t.csv"
        path.write_bytes(text.encode(encoding))
        return oo.rank(path, ranges=RANGES, method="sort")

    return run


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace("\n", "\r"), "utf-8"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN, "utf-16-le"),
        (EUROPEAN, "utf-8"),
        (CLEAN.replace("41.6", "４１．６").replace("inventory", "inventory（t）"), "utf-8"),
        ("sep=;\n" + EUROPEAN, "utf-8"),
        ("Routes, 2026\n\n" + CLEAN.replace("\n", ",,\n,,,,,,\n"), "utf-8"),
        (CLEAN.replace(",", " , "), "utf-8"),
        (
            CLEAN.replace("name,inventory,energy,nf", "Technology,Inventory (t),ENERGY [MJ/kg],NF"),
            "utf-8",
        ),
    ],
)
def test_files_as_people_save_them_give_the_same_ranking(rank, text, encoding):
    expected = rank(CLEAN).table
    assert expected["name"].tolist() == ["Réacteur", "NA"]
    pd.testing.assert_frame_equal(rank(text, encoding).table, expected)


def test_a_code_page_is_assumed_aloud(rank):
    with pytest.warns(oo.OfisiWarning, match="Windows-1252"):
        assert rank(CLEAN, "cp1252").table["name"][0] == "Réacteur"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("41.6", "", r"t.csv, row 2 \('Réacteur'\), column 'inventory': the cell is empty"),
        ("68.6", "68.6 t", "row 3 .* expected a number, got '68.6 t'"),
        ("68.6", "nan", "expected a number"),
        ("68.6", "1e999", "expected a finite number"),
        ("68.6", "-1", "row 3 .* at least 0 t, got -1"),
        ("3.23", "4.5", "column 'nf': expected a number from 0 to 4, got 4.5"),
        ("NA", "Réacteur ", "row 3 .* repeats that of row 2"),
        ("NA", "Total", "row 3 .* a summary of other rows"),
        ("68.6", "10²", "expected a number"),
        ("NA", "", "row 3: the name is empty"),
        ("41.6", "41,6", "row 2: 6 cells under 5 headings"),
        ("41.6", '"1,234"', "could have a decimal mark or a thousands separator"),
        ("Réacteur", '"Réacteur', "row 2: .* never closed"),
        ("inventory", "inventory (kg)", "is in kg, but inventory must be in t"),
        ("inventory,energy", "inventory_kg,energy_kj", "'inventory_kg' looks like 'inventory'"),
        ("inventory,energy", "inventry,enrgy", "'inventry' looks like 'inventory'"),
        (",nh", ",toxicity", "substitution needs nf, nh. Add nh"),
        (CLEAN, "name,nf,nh,notes\nA,1,2,3,\nB,1,2,pilot", "row 2: 5 cells under 4"),
        (",nh", ",nf.1", "each mean nf"),
        (",nh", ",NF", "each mean nf"),
        (CLEAN, "", "the file is empty"),
        (CLEAN, "name,nf,nh\n", "no rows"),
        (CLEAN, "a,b\n1,2\n", "no sub-index has its inputs"),
    ],
)
def test_a_mistake_is_named_with_its_place(rank, old, new, message):
    with pytest.raises(oo.InputError, match=message):
        rank(CLEAN.replace(old, new))


def test_a_point_among_decimal_commas_is_not_taken_for_one(rank):
    with pytest.raises(oo.InputError, match=r"'1\.234' could have"):
        rank(EUROPEAN.replace("41,6", "1.234"))


def test_all_bad_cells_are_reported_by_the_rows_that_a_spreadsheet_shows(rank):
    with pytest.raises(oo.InputError, match=r"(?s)2 problems.*row 4 .*row 6 "):
        rank("Title\n\nname,nf,nh\nA,x,1\n\nB,1,\n")


def test_whatever_is_not_used_is_listed(rank):
    with pytest.warns(oo.OfisiWarning, match="If they are its inputs, rename them"):
        notes = " ".join(rank("Title\nname,nf,nh,cost\nA,1,1,5\n").notes)
    for remark in ("row 1", "Ignored columns: 'cost'", "Left out intensification"):
        assert remark in notes


@pytest.mark.parametrize("bad", [None, pd.NA, "high", True, float("inf")])
def test_a_dataframe_is_checked_like_a_file(bad):
    with pytest.raises(oo.InputError, match="row 1, column 'nf'"):
        oo.load("substitution").evaluate({"nf": [1, bad], "nh": [1, 1]})


def test_names_are_never_taken_from_a_lesser_column(tmp_path):
    (tmp_path / "t.csv").write_text("nf,nh,yield\n1,1,0.9\n2,2,0.9\n")
    index = oo.load("substitution")
    assert index.evaluate(tmp_path / "t.csv").index.tolist() == ["2", "3"]
    table = technologies().assign(route="same").set_index("name")
    assert oo.rank(table, index=index, method="sort").table["name"][0] == "4"


def test_single_precision_keeps_its_decimal_value():
    table = pd.DataFrame({"inventory": [0.6], "energy": [30]}, dtype="float32")
    assert oo.rank(table, method="sort").ranges["inventory"] == (0, 0.6)


def test_a_dataframes_labels_are_kept_and_serve_as_names():
    table = technologies().set_index("name")
    before = table.copy()
    assert oo.load("substitution").evaluate(table).index.equals(table.index)
    assert oo.rank(table, index="substitution", method="sort").table["name"][0] == "4"
    pd.testing.assert_frame_equal(table, before)
