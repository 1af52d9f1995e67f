"""Tables as people lay them out: each gives the same scenarios, or a message."""

import io
import random
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

from ccpbench import InputError, InputNote, read_problem
from ccpbench.formats.table import read_table
from tests.formats.test_tables import workbook

ROWS = ["bread", "rolls", "oven"]
VALUES = [[54, 68], [48, 77]]
CLEAN = "bread,rolls\n54,68\n48,77\n"
LONG = "scenario,row,value\na,bread,54\na,rolls,68\nb,rolls,77\nb,bread,48\n"
DAYS = "day,bread,rolls\nMon,54,68\nTue,48,77\nWed,51,62\n"

pytestmark = pytest.mark.filterwarnings("ignore::ccpbench.core.support.errors.InputNote")


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def with_saved_values(content, value, calculated):
    """The workbook with a value stored beside each formula."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for name, text in parts.items():
        text = text.replace("<v />", f"<v>{value}</v>").replace("<v/>", f"<v>{value}</v>")
        parts[name] = text.replace('fullCalcOnLoad="1"', "") if calculated else text
    return zipped(parts)


FORMULA = workbook(A=[["bread", "rolls"], [54, 68], ["=6*8", 77]])
SAME = {
    "units": ("bread (trays);rolls [kg]\n54;68\n48;77\n", {}),
    "title that names the rows": ("Sales of bread and rolls\n" + CLEAN, {}),
    "comment that names the rows": ("# our bread and rolls in May\n" + CLEAN.replace(",", " "), {}),
    "comment that names more rows": ("# bread rolls oven\nid bread rolls\n1 54 68\n2 48 77\n", {}),
    "footnote with commas": (DAYS[:-10] + "\nSource: survey, 2019, 2020\n", {}),
    "numpy, commas": ("# " + CLEAN, {}),
    "numpy, blanks": ("# bread rolls\n5.4e+01 6.8e+01\n4.8e+01 7.7e+01\n", {}),
    "# heads an index": ("# bread rolls\n1 54 68\n2 48 77\n", {}),
    "R, commas": ('"bread","rolls"\n"1",54,68\n"2",48,77\n', {}),
    "R, named rows": ("bread\trolls\nMon\t54\t68\nTue\t48\t77\n", {}),
    "R, with a label": ('"day" "bread" "rolls"\n"7" "Mon" 54 68\n"9" "Tue" 48 77\n', {}),
    "time labels": ("Hour,Period,Quarter,bread,rolls\n1,1,1,54,68\n2,1,1,48,77\n", {}),
    "long": (LONG, {}),
    "long, spelt two ways": (LONG.replace("b,bread", "b,BREAD"), {}),
    "long, other headings": (
        ",day,item,sold,unit\n0,1,bread,54,kg\n1,2,bread,48,kg\n2,1,rolls,68,t\n3,2,rolls,77,t\n",
        {},
    ),
    "long, one row left out": (LONG + "a,price,3\nb,price,4\n", {"ignore": "price"}),
    "transposed, titled": ("Sales\n\n;2021;2022\nrolls;68;77\nbread;54,0;48\n", {}),
    "transposed, no header": ("bread,54,48\nrolls,68,77\n", {}),
    "transposed, with units": (
        "row,unit,a,b\nbread,kg,54,48\nrolls,kg,68,77\n",
        {"ignore": "unit"},
    ),
    "transposed workbook": (
        workbook(A=[[None, None, "a", "b"], [None, "bread", 54, 48], [None, "rolls", 68, 77]]),
        {},
    ),
    "chosen": ("bread,oven,price,rolls\n54,1,2,68\n48,1,2,77\n", {"columns": ["bread", "r*"]}),
    "ignored": ("bread,t1,t2,rolls\n54,1,2,68\n48,1,2,77\n", {"ignore": "t?"}),
    "renamed": ("Brot,rolls\n54,68\n48,77\n", {"rename": ["brot=bread"]}),
    "no header": ("68;54\n77;48\n", {"headings": ["rolls", "bread"]}),
    "a header beats headings": (CLEAN, {"headings": ["rolls", "bread"]}),
    "odd separator": (CLEAN.replace(",", ":"), {"separator": ":"}),
    "npy": (npy(VALUES), {"headings": ROWS[:2]}),
    "zip": (zipped({"d/t.csv": CLEAN, "__MACOSX/d/._t.csv": "x", "README.txt": "Hello"}), {}),
    "zip of several": (zipped({"a.csv": DAYS, "b.csv": CLEAN}), {"sheet": "b.csv"}),
    "calculated formula": (with_saved_values(FORMULA, 48, calculated=True), {}),
    "unused formula": (
        workbook(A=[["bread", "rolls", "sum"], [54, 68, "=A2+B2"], [48, 77, "=A3+B3"]]),
        {"ignore": "sum"},
    ),
}
BINARY = pd.read_csv(io.StringIO(CLEAN)).assign(blob=[b"\xff", b"\xfe"]).to_parquet()
REFUSED = {
    "blanks in headings": ("bread trays,rolls trays\n54,68\n48,77\n", "no column is named"),
    "one column, two cells": ("bread\n1,5\n2,5\n", "line 2: there are 2 cells.*--decimal ,"),
    "unquoted decimal commas": ("name,bread\nMon,54,5\nTue,48,5\n", "line 2: there are 3 cells"),
    "dots in one column": ("bread\n1.254\n948\n", "line 2, column 'bread': in '1.254'"),
    "a stray comma": ("bread\trolls\n2.375\t1.125\n1,5\t3.250\n", "in '2.375' the mark could"),
    "dots that do not group": ("bread;rolls\n2.375;1\n1234,5;2\n", "in '2.375' the mark could"),
    "total first": (
        DAYS.replace("Mon", "TOTAL:,1,1\nMon"),
        "line 2.*'TOTAL:' looks like a summary",
    ),
    "all": (DAYS + "All,153,207\n", "line 5.*'All' looks like a summary"),
    "subtotal": (DAYS + "Week 1 total,153,207\nThu,1,2\n", "line 5.*summary"),
    "max": (DAYS + "Max,54,77\n", "line 5.*'Max' looks like a summary"),
    "rounded mean": (DAYS + "Thu,2,2\nAvg,38.8,52.3\nFri,38.8,52.3\n", "line 6.*'Avg'"),
    "unlabelled total": (DAYS + ",153,207\n", "line 5: this is the sum of all other"),
    "total in any language": (
        "day,bread\n" + "d,3\n" * 9 + "Razem,27\n",
        "line 11: this is the sum",
    ),
    "total column": (
        "row,a,b,Total\nbread,1,2,3\n",
        "column 'Total': 'Total' looks like a summary",
    ),
    "long, a gap": (
        LONG.replace("b,rolls,77\n", ""),
        "line 4: the scenario 'b' has no line for 'rolls'",
    ),
    "long, twice": (LONG + "b,bread,49\n", "line 6: the scenario 'b' gives 'bread' a second time"),
    "long, misspelt": (
        LONG.replace("rolls", "rols"),
        "line 3, column 'row': 'rols': it matches no row",
    ),
    "long, bad cell": (LONG.replace("77", "?"), "line 4, column 'value': '\\?' is not"),
    "long, two values": ("day,row,low,high\n1,bread,1,2\n2,bread,3,4\n", "'low' and 'high' both"),
    "long, two weights": (
        "id,row,value,weight\n1,bread,1,1\n1,rolls,3,2\n",
        "line 3.*another weight",
    ),
    "transposed, misspelt": (
        "row,a,b\nbred,54,48\nrolls,68,77\n",
        "line 2: 'bred'.*Did you mean 'bread'",
    ),
    "transposed, no header, misspelt": ("bred,54,48\nrolls,68,77\n", "Did you mean 'bread'"),
    "transposed, empty cell": (
        "row,a,b\nbread,54,48\nrolls,,77\n",
        "line 3, column 'a': the cell is empty",
    ),
    "formula with a stand-in zero": (
        with_saved_values(FORMULA, 0, calculated=False),
        "row 3.*no saved value",
    ),
    "transposed, remarks": ("row,a,b\nbread,1,ok\nrolls,2,ok\n", "column 'b'.*--ignore"),
    "binary column": (BINARY, "column 'blob': it holds binary data"),
    "zip of several": (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "several tables.*--sheet"),
    "OpenDocument": (zipped({"content.xml": "<a/>"}), "OpenDocument"),
    "pickled npy": (npy(np.array([{}])), "Python objects"),
}


@pytest.mark.parametrize("how", SAME)
def test_a_layout_gives_the_same_scenarios(how, write):
    content, options = SAME[how]
    table = read_table(write("table", content), ROWS, **options)
    assert (table.rows, table.values.tolist()) == ([0, 1], VALUES)


@pytest.mark.parametrize("how", REFUSED)
def test_a_doubtful_table_gets_a_message_with_its_place(how, write):
    content, message = REFUSED[how]
    with pytest.raises(InputError, match=message):
        read_table(write("table", content), ROWS)


@pytest.mark.parametrize(
    "text",
    [
        "date,1,2,3\nMon,1,2,3\nTue,3,3,1\n",
        "Load in 2024\n,01,02,03\nMon,1,2,3\nTue,3,3,1\n",
        "Export,2024-05-01\nDays,2\n\n1,2,3\n1,2,3\n3,3,1\n",
        "1,2,3\n1,2,3\n3,3,1\n",
        "hour,Mon,Tue\n1,1,3\n2,2,3\n3,3,1\n",
        "day,hour,load\n1,1,1\n1,2,2\n1,3,3\n2,1,3\n2,2,3\n2,3,1\n",
    ],
)
def test_numbered_hours_feed_indexed_rows(text, write):
    rows = ["demand[1]", "demand[2]", "demand[3]"]
    table = read_table(write("t.csv", text), rows, rename={"*": "demand[*]"})
    assert table.values.tolist() == [[1, 2, 3], [3, 3, 1]]


def test_an_hour_with_no_row_is_not_dropped(write):
    with pytest.raises(InputError, match="column '0': it matches no row"):
        read_table(write("t.csv", "0,1\n5,6\n"), ["d[1]", "d[2]"], rename={"*": "d[*]"})


@pytest.mark.parametrize(
    "text",
    [
        "case,bread,price,probability\na,54,1,0.25\nb,48,1,0.75\n",
        "scenario,row,value,probability\na,bread,54,0.25\nb,bread,48,0.75\n",
        "row,a,b\nprobability,25%,75%\nbread,54,48\n",
    ],
)
def test_weights_and_labels_survive_every_shape_and_a_choice_of_columns(text, write):
    table = read_table(write("t.csv", text), ROWS, columns=["bread"])
    assert (table.weights.tolist(), table.labels) == ([0.25, 0.75], ["a", "b"])


@pytest.mark.parametrize(
    "labels",
    [
        ["low", "mean", "high"],
        ["Ann", "Max", "Min"],
        ["ND", "SD", "Somme"],
        ["Eve", "All Saints", "Total eclipse"],
    ],
)
def test_a_scenario_may_be_named_like_a_summary(labels):
    assert read_table({"name": labels, "bread": [10, 20, 35]}, ROWS).labels == labels


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ('"bread"\n"1" 540\n"2" 480\n', {}, [540, 480]),
        (";bread\n0;1,5\n1;2,25\n", {}, [1.5, 2.25]),
        ("bread\n1 540\n2 480\n", {}, [1540, 2480]),
        ("bread\n1,5\n2,25\n", {"decimal": ","}, [1.5, 2.25]),
    ],
)
def test_one_column(text, options, values, write):
    assert read_table(write("t", text), ROWS, **options).values.ravel().tolist() == values


def test_a_total_is_found_though_its_label_is_left_out(write):
    with pytest.raises(InputError, match="'Total' looks like a summary"):
        read_table(write("t", DAYS + "Total,153,207\n"), ROWS, ignore="day")


def test_a_category_called_max_is_no_summary():
    table = {"shift": ["low", "low", "low", "max"] * 4, "bread": [1, 2, 3, 3, *[1, 2, 3, 9] * 3]}
    assert len(read_table(table, ROWS).values) == 16


def test_a_blank_in_a_single_column_gets_a_note(write):
    with pytest.warns(InputNote, match="the blank before line 4"):
        read_table(write("t", "bread\n1\n\n2\n"), ROWS)


def test_points_that_could_all_group_thousands_get_a_note(write):
    with pytest.warns(InputNote, match="such as 1.254 is taken as the decimal mark"):
        table = read_table(write("t", "bread\trolls\n1.254\t12.500\n"), ROWS)
    assert table.values.tolist() == [[1.254, 12.5]]


def test_options_that_fit_nothing_are_refused_and_ignore_covers_binary_data(write):
    path = write("t", BINARY)
    assert read_table(path, ROWS, ignore="blob").values.tolist() == VALUES
    with pytest.raises(InputError, match=r"asks for 'bred'.*Did you mean 'bread'"):
        read_table(path, ROWS, columns=["bred"])
    with pytest.raises(InputError, match="calls it 'ovn', but there is no such row"):
        read_table(path, ROWS, ignore="blob", rename={"rolls": "ovn"})


@pytest.mark.filterwarnings("ignore")
def test_a_damaged_table_is_read_or_gets_a_message():
    draw, refused = random.Random(0), 0
    for content, options in [*SAME.values(), (BINARY, {"ignore": "blob"})] * 12:
        data = bytearray(content.encode() if isinstance(content, str) else content)
        start = draw.randrange(len(data))
        data[start : start + draw.choice([0, 1, 1, 9, 999])] = draw.choice(
            [b"", b",", b'"', b"\n", b"\xff", b" "]
        )
        try:
            assert np.isfinite(read_table(io.BytesIO(data), ROWS, **options).values).all()
        except InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    ("values", "noted"),
    [("1 2 3", False), ("100 150 250", False), ("0.1 0.2 0.3 0.6", False), ("54 47 101", True)],
)
def test_a_last_row_that_adds_up_is_noted_unless_that_is_likely_chance(values, noted, write):
    table = write("t.csv", "\n".join(["a", *values.split()]))
    with warnings.catch_warnings(record=True, action="always") as notes:
        read_problem(write("m.lp", "Minimize\n x\nSubject To\n a: x >= 0\nEnd"), table, 0)
    assert any("looks like a summary" in str(found.message) for found in notes) == noted
