import pytest

from aotlib.errors import AnalysisWarning, InputError
from aotlib.io.reading import read_table


@pytest.mark.parametrize("name", ["", "t", "Time (s)", "index", "sample", "year", "Unnamed: 0"])
def test_a_counter_is_not_a_series(saved, name):
    path = saved(f"{name},a,b\n1,0.5,2.5\n2,0.25,1.5\n3,0.75,3.5\n")
    with pytest.warns(AnalysisWarning, match="counting rows or time"):
        assert list(read_table(path).columns) == ["a", "b"]
    if name:
        assert read_table(path, columns=[name, "a"])[name].tolist() == [1, 2, 3]


def test_row_names_as_r_writes_them(saved):
    with pytest.warns(AnalysisWarning, match="counting"):
        table = read_table(saved('"a" "b"\n"1" 0.5 2.5\n"2" 0.25 1.5\n'))
    assert table.to_dict("list") == {"a": [0.5, 0.25], "b": [2.5, 1.5]}


def test_a_series_with_the_name_of_an_axis_stays(saved):
    path = saved(
        "T,index,data\n12.5,101.5,30000\n11.5,102.5,20000\n13.5,107.5,40000\n9.5,108,1e4\n"
    )
    assert read_table(path).shape == (4, 3)


def test_a_falling_time_axis_turns_the_rows_round(saved):
    with pytest.warns(AnalysisWarning) as caught:
        table = read_table(saved("year,a\n2003,0.5\n2002,2.5\n2001,1.5\n"))
    assert table["a"].tolist() == [1.5, 2.5, 0.5]
    assert "last to first" in str(caught[-1].message)


def test_text_and_empty_columns_are_left_out(saved):
    path = saved("site,a,b\nx,1.5,\ny,0.5,\n")
    with pytest.warns(AnalysisWarning) as caught:
        assert list(read_table(path).columns) == ["a"]
    assert len(caught) == 2
    with pytest.raises(InputError, match=r"'site'.*text"):
        read_table(path, columns=["site"])


def test_selection_keeps_its_order_and_ignores_faults_elsewhere(saved):
    path = saved("north,south,east\n1.5,2.5,1\n0.5,3.5,oops\n2.5,1.5,2\n")
    assert list(read_table(path, columns=["SOUTH", "north"]).columns) == ["south", "north"]
    with pytest.raises(InputError, match="Did you mean 'north'"):
        read_table(path, columns=["norht"])


def test_trials_may_share_dates(saved):
    path = saved(
        "trial,date,a\n02,2024-01-16,1\n02,2024-01-15,2\n01,2024-01-16,3\n01,2024-01-15,4\n"
    )
    table = read_table(path, labels=["trial"])
    assert table.to_dict("list") == {"a": [2, 1, 4, 3], "trial": ["02", "02", "01", "01"]}
    with pytest.raises(InputError, match="--trial"):
        read_table(path)


def test_regimes_do_not_regroup_rows(saved):
    path = saved("date,regime,a\n2024-01-17,calm,3\n2024-01-16,storm,2\n2024-01-15,calm,1\n")
    assert read_table(path, labels=["regime"])["a"].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    "options",
    [{"decimal": ";"}, {"date_order": "x"}, {"encoding": "x"}, {"separator": "ab"}, {"sep": ","}],
)
def test_bad_options(saved, options):
    with pytest.raises(InputError):
        read_table(saved("a,b\n1.5,2.5\n"), **options)
