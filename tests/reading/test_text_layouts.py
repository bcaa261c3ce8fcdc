import numpy as np
import pytest

from aotlib.errors import AnalysisWarning, InputError, collected_warnings
from aotlib.io.reading import read_table

PLAIN = "date,a,b\n2024-01-15,1.5,-2.25\n2024-01-16,3.5,4.75\n2024-01-17,0.5,6\n"
UNDATED = "a,b\n1.5,-2.25\n3.5,4.75\n0.5,6\n"
VALUES = [[1.5, -2.25], [3.5, 4.75], [0.5, 6]]
CHANGES = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: text.replace("\n", "\n\n"),
    "tabs": lambda text: text.replace(",", "\t"),
    "pipes": lambda text: text.replace(",", "|"),
    "aligned": lambda text: text.replace(",", "   ").replace("\n", " \n  "),
    "comma and space": lambda text: text.replace(",", ", "),
    "continental": lambda text: text.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": lambda text: text.replace(",", " ").replace(".", ","),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "excel hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "titles": lambda text: f'"Report, final"\nRows,3\nMade,2024-02-01\n\n{text}',
    "footer": lambda text: text + ",,\nSource: a survey\n",
    "commented header": lambda text: "# made by a script\n# " + text.replace(",", " "),
    "comment in the body": lambda text: text.replace("25\n", "25\n# checked\n"),
    "fence": lambda text: f"```csv\n{text}```\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [PLAIN, UNDATED], ids=["dated", "undated"])
@pytest.mark.parametrize("change", CHANGES)
def test_layout_does_not_change_the_table(saved, text, change):
    table = read_table(saved(CHANGES[change](text)))
    assert list(table.columns) == ["a", "b"]
    assert table.to_numpy().tolist() == VALUES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(saved, encoding):
    table = read_table(saved(UNDATED.replace("a", "Zürich"), encoding))
    assert list(table.columns) == ["Zürich", "b"]


def test_a_guessed_code_page_is_reported_and_can_be_named(saved):
    with pytest.warns(AnalysisWarning, match="cp1252.*--encoding"):
        assert "Zürich" in read_table(saved(UNDATED.replace("a", "Zürich"), "cp1252"))
    path = saved(UNDATED.replace("a", "Łódź"), "cp1250")
    assert "Łódź" in read_table(path, encoding="cp1250")
    with pytest.raises(InputError, match="not valid utf-8"):
        read_table(path, encoding="utf-8")


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("date,a,b\n,m/s,kg", ["a", "b"]),
        (",Wind,\ndate,a,b", ["a", "b"]),
        ("date,North,South\n,speed,speed", ["North", "South"]),
        ("Price,Close,Close\nTicker,AAPL,MSFT\nDate,,", ["AAPL", "MSFT"]),
        ("date,7203,6758", ["7203", "6758"]),
        (",7203,6758", ["7203", "6758"]),
        ("date,a,a", ["a", "a (2)"]),
    ],
)
def test_headers(saved, header, names):
    with collected_warnings():
        table = read_table(saved(PLAIN.replace("date,a,b", header)))
    assert list(table.columns) == names
    assert table.to_numpy().tolist() == VALUES


def test_stacked_tickers_get_distinct_names(saved):
    text = "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n2024-01-15,1,2,3,4\n"
    assert read_table(saved(text)).iloc[0].to_dict() == {
        "Close A": 1,
        "Close B": 2,
        "Open A": 3,
        "Open B": 4,
    }


def test_first_row_of_numbers(saved):
    body = "0.5,1.5,2.5\n0.25,0.75,1.25\n"
    with pytest.warns(AnalysisWarning, match="no header"):
        assert read_table(saved(body)).shape == (2, 3)
    assert list(read_table(saved("0,1,2\n" + body)).columns) == ["0", "1", "2"]
    path = saved("101,205,309\n" + body)
    with pytest.raises(InputError, match="--header or --no-header"):
        read_table(path)
    assert list(read_table(path, header=True).columns) == ["101", "205", "309"]
    assert len(read_table(path, header=False)) == 3


@pytest.mark.parametrize("text", [PLAIN + "Total,5.5,8.5\n", UNDATED + "Total,8.5\n"])
def test_totals_are_left_out_with_a_warning(saved, text):
    with pytest.warns(AnalysisWarning, match="line 5.*footer"):
        assert read_table(saved(text)).to_numpy().tolist() == VALUES


def test_a_row_of_bare_separators_is_a_break_in_undated_data(saved):
    table = read_table(saved("a,b\n1.5,2\n,\n0.5,4\n"))
    np.testing.assert_array_equal(table["a"], [1.5, np.nan, 0.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("3.5,4.75", "4.75"), "line 3 has 2 cells"),
        (PLAIN.replace("1.5,-2.25", "2.25"), "line 2 has 2 cells"),
        (PLAIN.replace("3.5", "3,5"), "line 3 has 4 cells"),
        ("date,a\n2024-01-15,1,5\n2024-01-16,2,5\n", "unquoted commas"),
        ('a,note\n1.5,x\n2.5,"y\n3.5,z\n4.5,w\n', "quotation mark"),
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("<!DOCTYPE html><p>1,2</p>", "web page"),
        (b"\x00\x01\x02\x00\x00\xff" * 20, "a binary file"),
    ],
)
def test_broken_files_get_a_message(saved, text, message):
    with pytest.raises(InputError, match=f"data.csv: .*{message}"):
        read_table(saved(text))


def test_a_first_row_of_missing_values_is_no_header(saved):
    assert read_table(saved("nan nan\n1.5 2\n2.5 1\n"), header=False).shape == (3, 2)


def test_a_transposed_table_is_recognised(saved):
    with pytest.raises(InputError, match="Transpose"):
        read_table(saved("site,2024-01-15,2024-01-16,2024-01-17\nA,1.5,2.5,3\nB,2.5,1,4\n"))
