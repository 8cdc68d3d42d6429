import re

import pytest

from tests.formats.samples import small_lift
from verify.codes.matrix import rows_of
from verify.errors import InputError
from verify.formats.constructions.labels import labels_text, read_labels

TABLE = "side,base_row,base_col,shift_mod_5\nHX,0,0,0\nHX,0,1,1\nHZ,0,0,3\nHZ,0,1,4\n"


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "labels.csv").write_text(text, "utf-8")
        return read_labels(tmp_path / "labels.csv")

    return load


def test_the_layout(load):
    assert labels_text(small_lift()) == TABLE
    assert rows_of(load(TABLE).expand().hz)[2] == [0, 6]


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(",", ";"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", "  "),
        TABLE.replace(",", " , ").replace("_", " ").title(),
        TABLE.replace("\n", ",,\n,,,,,\n").replace(",4", ",4.0"),
        '# a 5" comment\nLabels, side by side\n' + TABLE.replace("HZ,0,0", "# more\nH_Z,0,0"),
        'shift_mod_5,note,base_col,base_row,side\n4,"a, b\nc",1,0,HZ\n1,,1,0,HX\n3,,0,0,HZ\n0,,0,0,HX\n',
    ],
)
def test_spellings(load, text):
    assert labels_text(load(text)) == TABLE


def test_labels_that_do_not_commute_load(load):
    assert load(TABLE.replace("HZ,0,1,4", "HZ,0,1,2")).shifts["Z"].tolist() == [3, 2]


def test_a_comment_keeps_a_shape_that_the_labels_do_not_show(load):
    text = "# base shape: HX rows 2 HZ rows 0 columns 4\nside,base_row,base_col,shift_mod_3\nHX,0,1,2\n"
    lift = load(text)
    assert (lift.base.hx.shape, lift.base.hz.shape, labels_text(lift)) == ((2, 4), (0, 4), text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("HZ,0,1,4", "HZ,0,1,40", ":5: shift 40 is outside 0..4"),
        ("HZ,0,1,4", "HZ,0,1,-1", ":5: shift -1 is outside 0..4"),
        ("HZ,0,1,4", "HZ,0,1,1.5", ":5: shift must be a whole number, found '1.5'"),
        ("HZ,0,1,4", "HZ,0,1", ":5: expected 4 values as in the header, found 3"),
        ("HZ,0,1,4", "HZ,0,1,4,2", ":5: expected 4 values as in the header, found 5"),
        ("HZ,0,1,4", "HY,0,1,4", ":5: side must be HX or HZ, found 'HY'"),
        ("HZ,0,1,4", "HZ,-1,1,4", ":5: base_row -1 is negative"),
        ("HZ,0,1,4", "HZ,0,0,4", ":5: row 0, column 0 is listed twice"),
        ("HZ,0,1,4", 'HZ,0,1,"4', ":5: invalid CSV"),
        ("HZ,0,1,4", "HZ,0,999999,4", ":5: lifted: 5,000,000 columns is outside"),
        ("HZ,0,0,3\nHZ,0,1,4\n", "", ": the table has no HZ line"),
        (",0,0,", ",1,2,", ": no line has base_col 0"),
        ("side,", "HX,1,0,0\nside,", ":1: a label must come below the header on line 2"),
        ("_5\n", "_5,", ":1: a label must come below the header on line 1"),
        ("shift_mod_5", "shift", ":1: the header needs one column shift_mod_<P>, found 0"),
        ("shift_mod_5", "shift_mod_5,shift_mod_7", ":1: the header needs one column shift_mod_<P>, found 2"),
        ("shift_mod_5", "shift_mod_0", ":1: P = 0 is outside"),
        ("side,base_row,base_col,shift_mod_5\n", "", ": not a label table"),
    ],
)
def test_refusals(load, old, new, message):
    with pytest.raises(InputError, match=re.escape("labels.csv" + message)):
        load(TABLE.replace(old, new))
