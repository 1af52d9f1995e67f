import math

import pytest

from ccpbench import InputError, InputNote
from ccpbench.formats.models.mps.reader import read_mps
from tests.formats.random_models import as_dict

INF = math.inf
MPS = """NAME m
ROWS
 N cost
 G the_need
COLUMNS
 x_1 cost 2 the_need 1
RHS
 rhs the_need 150
BOUNDS
 UP bnd x_1 400
ENDATA
"""
FIXED = """NAME          m
ROWS
 N  cost
 G  the need
COLUMNS
    x 1       cost                 2   the need             1           00000010
RHS
              the need           150
BOUNDS
 UP bnd       x 1                400
ENDATA
"""

pytestmark = pytest.mark.filterwarnings("ignore::ccpbench.core.support.errors.InputNote")


def read(text):
    return as_dict(read_mps("m.mps", text))


@pytest.mark.parametrize(
    "text",
    [
        MPS,
        FIXED,
        FIXED.replace("2   the need", "2   $ a guess\n" + " " * 14 + "the need").replace(
            "00000010", ""
        ),
        MPS.replace("150", "1.5D+02"),
        MPS.replace("rhs ", "").replace("bnd ", ""),
        MPS.replace("NAME m\n", "").replace("\n ", "\n").replace(" ", "\t"),
        MPS.replace("rhs", "RHS").replace("\n RHS", "\nRHS").replace("ENDATA", "endata"),
        MPS.replace("400", "400 $ the oven").replace("150", "150 $ a guess"),
        MPS.replace(" G ", " N total\n G ").replace("RHS", " x_1 total 9\nRHS\n rhs total 3"),
        MPS.replace("ROWS", "OBJNAME\n cost\nROWS\n N total"),
        MPS.replace("ENDATA", "SOS\nENDATA\nIMPORTANCES\nx_1 2"),
    ],
)
def test_spellings_of_one_model(text):
    assert read(text) == {
        "maximize": False,
        "offset": 0,
        "variables": {"x_1": (2, 0, 400, False)},
        "rows": {"the_need": ({"x_1": 1}, 150, INF)},
    }


def test_the_rhs_section_may_be_missing():
    assert read(MPS.replace("RHS\n rhs the_need 150\n", ""))["rows"]["the_need"][1:] == (0, INF)


@pytest.mark.parametrize("sense", ["OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE", "OBJSENSE\nmax"])
def test_the_sense(sense):
    assert read(MPS.replace("ROWS", f"{sense}\nROWS"))["maximize"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("150", "1_50", "line 8: expected a number, but found '1_50'"),
        ("150", "nan", "line 8: expected a number"),
        ("150", "150\n other the_need 160", "line 9: 'other' is a second RHS set"),
        ("150", "150\n rhs the_need 160", "line 9: .*a second value"),
        ("400", "400\n LO other x_1 1", "line 11: 'other' is a second BOUNDS set"),
        ("the_need 1\n", "the_nead 1\n", "line 6: .*no row 'the_nead'. Did you mean 'the_need'"),
        ("the_need 150", "the_nead 150", "line 8: .*no row 'the_nead'"),
        ("the_need 1\n", "the_need\n", "line 6: expected a name, and then"),
        ("the_need 1\n", "the_need 1\n y cost 1\n x_1 cost 1\n", "line 8: .*began earlier"),
        ("COLUMNS", " L the_need\nCOLUMNS", "line 5: there is a row 'the_need' already"),
        (" G ", " X ", "line 4: expected N, E, L or G"),
        (" N cost", " N cost 1 1 0 0", "line 3: the model has several objectives"),
        ("BOUNDS", "BOUND", "line 9: .*Did you mean 'BOUNDS'"),
        (" 400", "", "line 10: the bound of 'x_1' has no number"),
        ("400", "-4", "line 10: 'x_1' has lower bound 0.*an MI bound"),
        ("UP", "SC", "line 10: .*semi-continuous"),
        ("ROWS", "OBJSENSE\n UP\nROWS", "line 3: expected MAX or MIN"),
        ("ENDATA", "QUADOBJ\n x_1 x_1 2\nENDATA", "line 12: QUADOBJ gives a quadratic objective"),
        ("ENDATA", "INDICATORS\n IF the_need x_1 1\nENDATA", "line 12: .*an indicator"),
        ("ENDATA", "ENDATA\n LO bnd x_1 5", "line 12: the model goes on after ENDATA"),
        ("ENDATA", "", "line 10: .*cut short"),
    ],
)
def test_what_is_not_understood_is_refused_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        read(MPS.replace(old, new))


def test_a_marked_integer_is_binary_until_it_gets_a_bound():
    marked = MPS.replace("COLUMNS", "COLUMNS\n M 'MARKER' 'INTORG'")
    assert read(marked.replace("UP", "LO"))["variables"]["x_1"] == (2, 400, INF, True)
    with pytest.warns(InputNote, match="'x_1', are taken as binary"):
        assert read(marked.replace(" UP bnd x_1 400\n", ""))["variables"]["x_1"] == (2, 0, 1, True)
