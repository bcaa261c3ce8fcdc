"""Long tables, panels, arrays in any order, and other libraries' containers."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import aotlib
from aotlib import InputError
from helpers import noise

NAMES = ["upper", "middle", "lower"]
X = noise(60, 3)
WIDE = pd.DataFrame(X, pd.date_range("2020", periods=60, name="date"), NAMES)
LONG = WIDE.reset_index().melt("date", var_name="site", value_name="flow")
TRIALS = lfilter([1], [1, -0.6], noise(8 * 40, 3).reshape(8, 40, 3), axis=1)
STACKED = TRIALS.reshape(-1, 3)
PANEL = pd.DataFrame(STACKED, columns=NAMES).assign(
    country=np.repeat(list("ABCDEFGH"), 40), year=np.tile(np.arange(1980, 2020), 8)
)
CODES = dict(zip(NAMES, (1001, 1002, 1003), strict=True))


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (LONG, {}),
        (LONG.sort_values("date", kind="stable").set_index("date"), {}),
        (LONG.set_index(["site", "date"])["flow"], {}),
        (LONG.assign(site=LONG.site.astype("category"), unit="m3/s"), {}),
        (LONG.assign(site=LONG.site.map(CODES)).sort_values("date", kind="stable"), {}),
        (LONG.assign(gauge_no=LONG.site.map(CODES).astype(str)).drop(columns="site"), {}),
        (LONG.assign(date=LONG.date.dt.day_of_year).rename(columns={"date": "day"}), {}),
        (LONG.assign(depth=noise(180, 1)), {"series_column": "site", "value_column": "flow"}),
        (LONG.drop(columns="date"), {"series_column": "site"}),
        (dict(WIDE.items()), {}),
        (dict(zip(NAMES, X.T, strict=True)), {}),
    ],
)
def test_long_tables_and_mappings_are_the_wide_table(table, options, prepared):
    assert_array_equal(prepared(table, **options).record.values, X)


def test_a_long_table_keeps_its_gaps_trials_and_regimes(prepared):
    result = prepared(LONG.drop(index=70), columns=["middle", "upper"])
    assert np.argwhere(np.isnan(result.record.values)).tolist() == [[10, 0]]
    long = PANEL.assign(bloc=np.repeat(["n", "s"], 160)).melt(["country", "year", "bloc"])
    result = prepared(long, trial="country", regimes="bloc")
    assert_array_equal(result.record.values, STACKED)
    assert [len(spans) for spans in result.record.regimes.values()] == [4, 4]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (PANEL, {}, "year 1980 is repeated.*--trial country.*--series-column country"),
        (PANEL, {"series_column": "country"}, "--value-column: 'upper', 'middle', 'lower'"),
        (PANEL.melt(["country", "year"]), {}, "'country', 'variable'.*--series-column.*--trial"),
        (LONG.drop(columns="date"), {}, "--series-column site"),
        (pd.concat([LONG, LONG[:1]]), {"series_column": "site"}, "'upper' has two values at 2020"),
        (PANEL[PANEL.year > 2017], {"trial": "country"}, "stretches of 3 or more"),
        (TRIALS, {"axes": "time,series"}, "trials,time,series in some order"),
        (np.zeros((4, 3, 2000)), {}, "--axes trials,series,time"),
        (WIDE, {"difference_only": ["uper"]}, "no series 'uper'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_layout_that_is_not_plain_gets_the_flag_that_settles_it(
    table, options, message, prepared
):
    with pytest.raises(InputError, match=message):
        prepared(table, **options)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (PANEL.sort_values(["year", "country"], ascending=[False, True]), {"trial": "country"}),
        (PANEL.set_index(["country", "year"]), {}),
        (PANEL.set_index(["year", "country"]), {"trial": "country"}),
        (PANEL.assign(age=np.repeat(np.arange(8) ** 2, 40)), {"trial": "country"}),
        (PANEL[NAMES].assign(subject=np.repeat(np.arange(8), 40)), {}),
        (PANEL[NAMES].assign(t=np.tile(np.arange(40), 8)), {}),
        (pd.concat(dict(enumerate(map(pd.DataFrame, TRIALS)))), {}),
        (dict(enumerate(TRIALS)), {}),
        (TRIALS.transpose(0, 2, 1), {"axes": "trials,series,time"}),
        (TRIALS.transpose(2, 1, 0), {"axes": "channels, times, epochs"}),
        ([trial.T for trial in TRIALS], {"axes": "series,time"}),
    ],
)
def test_trials_are_the_same_however_they_are_laid_out(data, options, prepared):
    record = prepared(data, **options).record
    assert_array_equal(record.values, STACKED)
    assert record.stretches == [(40 * k, 40 * k + 40) for k in range(8)] and not prepared.warnings


def test_an_array_in_another_order_keeps_the_default_with_a_warning(prepared):
    assert prepared(TRIALS).record.values.shape == (320, 3) and not prepared.warnings
    cube = lfilter([1], [1, -0.6], noise(400, 20).reshape(20, 20, 20), axis=2)
    for array in (cube, noise(60, 30).reshape(10, 6, 30)):
        assert len(prepared(array).record.names) == array.shape[2]
        assert 'axes="trials,series,time"' in prepared.warnings[0]
    prepared(cube, axes="trials,time,series")
    assert not prepared.warnings


def test_three_rows_a_unit_give_the_direction_whatever_the_units_levels():
    x = noise(900 * 3, 2, 1).reshape(900, 3, 2)
    x[:, 1:, 0] -= 0.7 * x[:, :-1, 1]
    result = aotlib.analyse(x + 5 * noise(900, 2, 2)[:, None], draws=99)
    assert result.links[["sender", "receiver", "sign"]].to_numpy().tolist() == [["x2", "x1", -1]]


def test_mne_objects_keep_names_units_and_rate(prepared):
    mne = pytest.importorskip("mne")
    info = mne.create_info([*NAMES, "STI"], 125.0, ["eeg", "eeg", "eeg", "stim"])
    signals = np.concatenate([TRIALS, TRIALS[..., :1] > 1], axis=2).swapaxes(1, 2)
    raw = mne.io.RawArray(np.hstack(signals), info, verbose="error")
    for data, trials in ((raw, 1), (mne.EpochsArray(signals, info, verbose="error"), 8)):
        result = prepared(data)
        assert_array_equal(result.record.values, STACKED)
        assert result.units == dict.fromkeys(NAMES, "V") and len(result.record.stretches) == trials
        assert result.step.describe(5) == "40 ms" and "'STI'" in result.notes[0]
    raw.set_annotations(mne.Annotations(0.8, 0.4, "BAD_blink"))
    assert prepared(raw).record.stretches == [(0, 100), (100, 270)]


def test_xarray_is_read_by_the_names_of_its_dimensions(prepared):
    xr = pytest.importorskip("xarray")
    time = ("time", 8.0 * np.arange(40), {"units": "ms"})
    array = xr.DataArray(TRIALS, {"time": time, "electrode": NAMES}, ("epoch", "time", "electrode"))
    array.attrs["units"] = "µV"
    result = prepared(array.transpose("electrode", "epoch", "time"))
    assert_allclose(result.record.values, STACKED)
    assert result.step.describe(5) == "40 ms" and result.units == dict.fromkeys(NAMES, "µV")
    for data in (WIDE.to_xarray(), WIDE.to_xarray().to_dataarray("site")):
        assert_array_equal(prepared(data).record.values, X)
    with pytest.raises(InputError, match="'eeg', 'copy'"):
        prepared(xr.Dataset({"eeg": array, "copy": array}))


def test_polars_frames(prepared):
    pl = pytest.importorskip("polars")
    for data in (pl.from_pandas(WIDE.reset_index()).reverse(), pl.from_pandas(LONG).lazy()):
        result = prepared(data)
        assert_array_equal(result.record.values, X)
        assert result.record.names == NAMES and result.step.describe(2) == "2 days"


def test_no_container_library_is_imported_unasked():
    code = "import sys, aotlib.records.prepare; print({'mne', 'xarray', 'polars'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_single_pandas_series_counts_as_a_table():
    assert aotlib.winsorise(WIDE["upper"], 0.1).max() == pytest.approx(WIDE["upper"].quantile(0.9))
