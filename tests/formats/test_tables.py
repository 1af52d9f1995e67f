import gzip
import io

import openpyxl
import pandas as pd
import pytest

from ccpbench import InputError
from ccpbench.core.support.errors import InputNote
from ccpbench.formats.files import read_grid
from ccpbench.formats.grids import grid
from ccpbench.formats.names import RowNames
from ccpbench.formats.table import read_table

ROWS = ["north", "süd", "limit"]
CLEAN = "day,north,süd\nMon,1200.5,-3\nTue,7,0.25\n"
VALUES = [[1200.5, -3], [7, 0.25]]
FRAME = pd.read_csv(io.StringIO(CLEAN))

pytestmark = pytest.mark.filterwarnings("ignore::ccpbench.core.support.errors.InputNote")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


SHEET = [
    ["Demand"],
    [],
    [None, "day", "north", "süd"],
    [None, "Mon", 1200.5, -3],
    [None, "Tue", "7", 0.25],
]
SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "legacy code page": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "old mac": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": "day;north;süd\nMon;1.200,5;-3\nTue;7;0,25\n",
    "grouped": 'day,north,süd\nMon,"1,200.5",(3)\nTue,7,.25\n',
    "spaces in numbers": "sep=;\nday;north;süd\nMon;1\u202f200,5;\u22123\nTue;7;2,5E-1\n",
    "title and blanks": "Demand, north and south\n\n Day , NORTH ,Süd,\n,,,\n"
    "Mon, 1200.5 ,-3,\n\nTue,7,0.25\n\n",
    "units and footnote": "day,north,süd\n-,MW,MW\nMon,1200.5,-3\n# checked\n"
    "Tue,7,0.25\n\nSource: us\n",
    "other order": "süd,day,north\n-3,Mon,1200.5\n0.25,Tue,7\n",
    "unnamed index": ",north,süd\nMon,1200.5,-3\nTue,7,0.25\n",
    "xlsx": workbook(Notes=[["Read me"]], Data=SHEET),
    "parquet": FRAME.set_index("day").to_parquet(),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(how, write):
    table = read_table(write("table", SAVED[how]), ROWS)
    assert (table.rows, table.values.tolist(), table.labels) == ([0, 1], VALUES, ["Mon", "Tue"])


def test_a_data_frame_is_a_table():
    assert read_table(FRAME, ROWS).values.tolist() == VALUES
    assert read_table(FRAME[["north"]], ROWS).labels is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "north,sued\n1,2\n",
            "column 'sued': it matches no row.*Did you mean 'süd'.*--ignore 'sued'",
        ),
        ("north,süd\n1,2\n\n3,\n", "line 4, column 'süd': the cell is empty"),
        ("north,süd\n1,2\n3\n", "line 3, column 'süd': the cell is empty"),
        ("north\n1\ninf\n", "line 3, column 'north': 'inf' is not a finite"),
        ("north\n#N/A\n1\n", "line 2, column 'north': '#N/A'"),
        ("north,süd\nn/a,n/a\n1,2\n", "line 2, column 'north': 'n/a'"),
        ("north,süd\n1,2\n1,5,2\n", "line 3: there are 3 cells"),
        ('north,süd\n1,"2\n3,4\n5,6\n', "line 2"),
        ("north;süd\n1.234;2\n", "could be a decimal one.*--decimal"),
        ('north,süd\n"1,234",2\n', "could be a decimal one"),
        (
            "north;süd\n1,5;2,5\n1.5;2\n",
            "line 3, column 'north': '1.5' is not a finite number with a decimal comma",
        ),
        ("north,North\n1,2\n", "already gives the row 'north'"),
        ("north,probability\n1,0.5\n2,0.4\n", "sum to 0.9, not 1"),
        ("north,weight\n1,1\n2,-1\n", "line 3, column 'weight': -1 is negative"),
        ("north,weight,probability\n1,1,1\n", "only one column"),
        ("day,north\nMon,1\nTotal,1\n", "line 3.*looks like a summary"),
        ("east,west\n1,2\n", "no column is named after a row"),
        ("1,2\n3,4\n", "needs a header"),
        ("north,süd\n", "no scenario below"),
        ("\n", "empty"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
        (b"PK\x03\x04", "not an xlsx workbook"),
        (b"PAR1", "damaged"),
        (workbook(A=SHEET, B=SHEET), "'A' and 'B' each hold scenarios"),
    ],
    ids=lambda value: str(value)[:30] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_reported_with_its_place(text, message, write):
    with pytest.raises(InputError, match=message):
        read_table(write("table.csv", text), ROWS)


def test_options_settle_what_the_file_leaves_open(write):
    path = write("table.csv", "north;price;имя\n1.234;9;ж\n".encode("cp1251"))
    table = read_table(path, ROWS, decimal=",", ignore=["Price"], encoding="cp1251")
    assert (table.values.tolist(), table.labels) == ([[1234]], ["ж"])
    assert (
        read_table(write("b.xlsx", workbook(A=SHEET[:4], B=SHEET)), ROWS, sheet="B").values.tolist()
        == VALUES
    )


def test_a_guessed_code_page_gets_a_note(write):
    with pytest.warns(InputNote, match="read as Windows-1252"):
        read_table(write("table.csv", CLEAN.encode("cp1252")), ROWS)


def test_percentages_are_probabilities_and_numeric_labels_stay_text(write):
    table = read_table(write("table.csv", "year,north,Probability\n007,1,25%\n008,2,75 %\n"), ROWS)
    assert (table.weights.tolist(), table.labels) == ([0.25, 0.75], ["007", "008"])


def test_a_workbook_of_other_things_than_scenarios_has_plain_cells(write):
    path = write("optima.xlsx", workbook(A=[["case", "optimum"], ["a", 2.5]]))
    found = read_grid(path, RowNames(["case", "optimum"]), None, None)
    assert [column.tolist() for column in found.columns] == [["a"], ["2.5"]]


def test_a_table_over_the_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(grid, "MOST_CELLS", 5)
    for content in (CLEAN, SAVED["parquet"], SAVED["xlsx"]):
        with pytest.raises(InputError, match="over the limit"):
            read_table(write("table", content), ROWS)
