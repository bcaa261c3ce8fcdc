import bz2
import gzip
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest

from aotlib.errors import AnalysisWarning, InputError
from aotlib.io.reading import limits, read_table
from aotlib.io.reading.formats import bulk

FRAME = pd.DataFrame(
    {"a": [1.125, np.nan, 987.0], "b": [2.5, 0.25, -1.0]},
    index=pd.date_range("2024-01-15", periods=3, name="date"),
)


def assert_is_frame(table):
    assert list(table.index) == list(FRAME.index)
    assert list(table.columns) == ["a", "b"]
    np.testing.assert_array_equal(table, FRAME)


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_text(saved, module):
    assert_is_frame(read_table(saved(module.compress(FRAME.to_csv().encode()))))


def test_zip_with_one_table(tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.writestr("data.csv", FRAME.to_csv())
    assert_is_frame(read_table(tmp_path / "data.zip"))


def test_workbook_with_a_cover_sheet_and_margins(tmp_path):
    path = tmp_path / "data.xlsx"
    with pd.ExcelWriter(path) as writer:
        pd.DataFrame({"About": ["A survey"]}).to_excel(writer, sheet_name="Cover", index=False)
        FRAME.to_excel(writer, sheet_name="Data", startrow=3, startcol=2)
    assert_is_frame(read_table(path))
    assert_is_frame(read_table(path, decimal=","))


def test_two_sheets_of_numbers_need_a_choice(tmp_path):
    path = tmp_path / "data.xlsx"
    with pd.ExcelWriter(path) as writer:
        (2 * FRAME).to_excel(writer, sheet_name="Old")
        FRAME.to_excel(writer, sheet_name="New")
    with pytest.raises(InputError, match=r"'Old' and 'New'.*--sheet"):
        read_table(path)
    assert_is_frame(read_table(path, sheet="new"))
    assert_is_frame(read_table(path, sheet=2))


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_parquet_keeps_local_dates(tmp_path, zone):
    FRAME.tz_localize(zone).iloc[::-1].to_parquet(tmp_path / "data.parquet")
    assert_is_frame(read_table(tmp_path / "data.parquet"))


def test_npy(tmp_path):
    path = tmp_path / "data.npy"
    np.save(path, FRAME.to_numpy().astype(">f4"))
    np.testing.assert_array_equal(read_table(path), FRAME)
    np.save(path, FRAME.to_records(), allow_pickle=False)
    assert_is_frame(read_table(path))


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([{}, 1], dtype=object), "Python objects"),
        (np.zeros((2, 2, 2)), "shape"),
        (np.full((2, 2, 2), "a"), "no real numbers"),
        (np.zeros((2, 2), dtype=complex), "not real numbers"),
        (np.zeros((1, 5001)), "limit is 5,000"),
        (np.array([[1, 2], [3, np.inf]]), "'x2'.*row 2"),
    ],
)
def test_unfit_arrays(tmp_path, array, message):
    np.save(tmp_path / "data.npy", array)
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "data.npy")


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"PAR1\x15", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"])
def test_damaged_files(saved, start):
    with pytest.raises(InputError, match="damaged"):
        read_table(saved(start + b"rubbish" * 9))


def test_absent_file_and_folder(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: there is no such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_table(tmp_path)


@pytest.mark.parametrize(
    "limit",
    ["FILE_BYTES", "UNPACKED_BYTES", "LINE_CHARACTERS", "COLUMNS", "ROWS", "CELLS"],
)
def test_limits(saved, monkeypatch, limit):
    monkeypatch.setattr(limits, f"MAX_{limit}", 2)
    with pytest.raises(InputError, match="limit"):
        read_table(saved(gzip.compress(FRAME.to_csv().encode())))


@pytest.fixture
def long_frame():
    values = np.random.default_rng(0).standard_normal((1500, 3))
    values[700, 1] = np.nan
    return pd.DataFrame(values, pd.date_range("2000", periods=1500, name="date"), list("abc"))


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ",", "lineterminator": "\r\n"}])
def test_long_files_read_alike_both_ways(saved, monkeypatch, long_frame, style):
    footer = style.get("sep", ",").join(["Total", "1", "2", "3"])
    path = saved(f"A title\n\n{long_frame.to_csv(**style)}{footer}\nThe end\n")
    for threshold in (0, 10**9):
        monkeypatch.setattr(bulk, "MIN_BYTES", threshold)
        with pytest.warns(AnalysisWarning, match="line 1504.*footer"):
            np.testing.assert_array_equal(read_table(path), long_frame)


@pytest.mark.parametrize("cell", ["oops", "inf", '"1,5"', "1,5"])
def test_a_fault_deep_in_a_long_file_names_its_line(saved, long_frame, cell):
    text = long_frame.to_csv(na_rep="FAULT").replace("FAULT", cell)
    with pytest.raises(InputError, match="line 702"):
        read_table(saved(text))
