import numpy as np
import pytest

from aotlib.errors import AnalysisWarning, InputError
from aotlib.io.reading import read_table


def column(cells, separator="\t"):
    return f"a{separator}b\n" + "".join(f"{cell}{separator}7\n" for cell in cells)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234,567", "2,000"], [1234567, 2000]),
        (["0,125", "2,000"], [0.125, 2]),
        (["1.125", "2.000"], [1.125, 2]),
        (["1 234,5", "2\u202f000"], [1234.5, 2000]),
        (["1'234.5", "12"], [1234.5, 12]),
        (["1,23,456.5", "12"], [123456.5, 12]),
        (["$1.5", "-$2.5", "($3.5)"], [1.5, -2.5, -3.5]),
        (["1,5 €", "−2,5 €"], [1.5, -2.5]),
        (["50%", "-25%"], [0.5, -0.25]),
        (["1.5K", "2M", "900"], [1500, 2e6, 900]),
        (["1.5D+02", "１２.５", "3.5-", "+.5"], [150, 12.5, -3.5, 0.5]),
        (["1.5", "N/A", "null", ".", "#N/A", "-", ""], [1.5] + [np.nan] * 6),
    ],
)
def test_spellings(saved, cells, values):
    np.testing.assert_array_equal(read_table(saved(column(cells)))["a"], values)


def test_another_column_settles_the_decimal_mark(saved):
    assert read_table(saved("a;b\n1.234;0,5\n2.345;1,5\n"))["a"].tolist() == [1234, 2345]


def test_a_late_row_settles_the_decimal_mark(saved):
    table = read_table(saved(column(["1.234", "1.567"] * 6000 + ["1.234,5"])))
    assert table["a"].iloc[[0, -1]].tolist() == [1234, 1234.5]


@pytest.mark.parametrize(
    "text", [column(["1,234", "2,345"]), column(["1.234", "2.345"], ";"), column(["1.234", "987"])]
)
def test_an_unsettled_mark_needs_the_option(saved, text):
    with pytest.raises(InputError, match=r"'a'.*line 2.*--decimal"):
        read_table(saved(text))
    assert {read_table(saved(text), decimal=mark)["a"][0] for mark in ".,"} == {1.234, 1234}


@pytest.mark.parametrize("cell", ["about 3", "inf", "1e999", "#DIV/0!", "3,5", "3.5M", "3²", "1 2"])
@pytest.mark.parametrize("row", [0, 2, 4])
def test_a_faulty_cell_is_named(saved, cell, row):
    cells = ["1.5", "2.5", "0.5", "4.5"]
    cells.insert(row, cell)
    with pytest.raises(InputError, match=f"column 'a' has .* in line {row + 2}"):
        read_table(saved(column(cells)))


def test_codes_for_missing_values(saved):
    path = saved(column(["1.5", "-999.0", "2.5"]))
    with pytest.warns(AnalysisWarning, match="line 3.*--missing=-999"):
        assert read_table(path)["a"][1] == -999
    assert np.isnan(read_table(path, missing=[-999])["a"][1])
    assert np.isnan(read_table(saved(column(["1.5", "gap", "2.5"])), missing="GAP")["a"][1])
