"""Gaps stay gaps, and what is odd about the values is named."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import aotlib
from aotlib.records.panel import prepare
from helpers import noise, with_lead


def daily(values, freq="D"):
    return pd.DataFrame(values, pd.date_range("2001", periods=len(values), freq=freq))


def test_complete_data_are_neither_touched_nor_copied(prepared):
    x = noise(500, 4)
    result = prepared(x)
    assert np.shares_memory(result.record.values, x) and result.complete is result.record
    assert result.notes == [] and prepared.warnings == []


def test_every_observed_value_is_kept_and_none_is_made_up(prepared):
    x = noise(600, 30)
    x[np.random.default_rng(1).random(x.shape) < 0.05] = np.nan
    given = x.copy()
    result = prepared(x)
    assert_array_equal(result.record.values, given)
    assert result.complete is None and "lacks the most values" in result.incomplete_reason
    assert "--no-gaps" in result.notes[0]


def test_the_magnitude_rests_on_the_complete_rows_of_each_regime(prepared):
    x = noise(400, 3)
    x[:150, 2] = x[300, 0] = np.nan
    result = prepared(x, regimes={"a": [(0, 200)], "b": [(200, 400)]})
    assert result.record.regimes == {"a": [(0, 200)], "b": [(200, 400)]}
    assert result.complete.regimes == {"a": [(0, 50)], "b": [(50, 150), (150, 249)]}
    assert_array_equal(result.complete.values, prepare_quietly(x).table)
    assert result.complete_panel.rows_lost == 151
    assert_array_equal(prepared(x, gaps=False).record.values, result.complete.values)


def prepare_quietly(x):
    with pytest.warns(aotlib.AnalysisWarning, match="151 of 400 rows were lost"):
        return prepare(x)


@pytest.mark.parametrize("filled", [False, True], ids=["blank between", "carried forward"])
def test_monthly_values_on_a_daily_calendar_are_monthly(filled, prepared):
    monthly = daily(noise(60, 2), "MS")
    result = prepared(monthly.asfreq("D", method="ffill" if filled else None))
    assert_array_equal(result.record.values, monthly)
    assert result.step.describe(5) == "5 months" and "every month" in result.notes[0]


def test_blank_weekends_are_no_gaps(prepared):
    result = prepared(daily(noise(100, 2), "B").asfreq("D"))
    assert not result.record.has_gaps and result.step.describe(1) == "1 working day"


def test_summers_are_episodes_whether_winters_are_blank_or_absent(prepared):
    table = daily(noise(1461, 2))
    summer = table.index.month.isin([6, 7, 8])
    for data in (table[summer], table.mask(pd.Series(~summer, table.index), axis=0)):
        assert prepared(data).record.stretches == [(92 * k, 92 * k + 92) for k in range(4)]


@pytest.mark.parametrize("freq", ["D", "h", "MS"])
def test_skipped_times_are_gaps_so_that_delays_keep_their_length(freq, prepared):
    table = daily(noise(100, 2), freq)
    thinned = table.drop(table.index[[10, 30, 31, 70]])
    result = prepared(thinned)
    assert_array_equal(result.record.values, thinned.reindex(table.index))
    assert result.panel.table.index.equals(table.index)
    assert_array_equal(result.complete.values, thinned)


def test_changes_never_span_a_gap_and_follow_the_files_codes(prepared):
    levels = pd.DataFrame(np.exp(noise(50, 7)), columns=list("abcdefg"))
    levels.loc[20, "b"], levels.loc[30, "g"] = np.nan, -1.0
    only_b = prepared(levels, difference_only=["b"]).record.values
    assert_allclose(only_b, levels.assign(b=levels.b.diff())[1:])
    levels.attrs["transform_codes"] = dict(zip(levels, range(1, 8), strict=True))
    a, b, c, d, e, f, g = (levels[name] for name in levels)
    expected = [a, b.diff(), c.diff().diff(), np.log(d), np.log(e).diff(), np.log(f).diff().diff()]
    expected.append((g / g.shift() - 1).diff())
    assert_allclose(prepared(levels).record.values, np.column_stack(expected)[2:], atol=1e-12)
    further = prepared(levels, difference_only=["d"]).record.values
    assert_allclose(further[:, 3:5], np.log(levels[["d", "e"]]).diff()[2:])
    assert_array_equal(prepared(levels, codes=False).record.values, levels)


def test_regimes_are_dated_across_gaps(prepared):
    x = noise(1000, 5) * np.repeat([1, 4, 1], [400, 200, 400])[:, None]
    x[np.random.default_rng(0).random(x.shape) < 0.1] = np.nan
    ((start, stop),) = prepared(x, regimes="hmm").record.regimes["crisis"]
    assert abs(start - 400) < 5 and abs(stop - 600) < 5


def test_padding_goes_but_a_dry_spell_stays(prepared):
    x = np.vstack([noise(300, 3), np.zeros((40, 3))])
    result = prepared(x)
    assert len(result.record.values) == 300 and "40 rows of zeros" in result.notes[0]
    x[:300] *= noise(300, 1, 1) > 0
    assert len(prepared(x).record.values) == 340


def test_bad_prints_are_named_and_the_advice_finds_the_lead(prepared):
    prices = daily(100 * np.exp(0.01 * with_lead(1200, weight=0.3).cumsum(axis=0)), "B")
    prices.iloc[[200, 700], 1] *= 100
    (found,) = prepared(prices, prices=True).outliers
    assert found.series == "1" and {str(prices.index[k].date()) for k in (200, 700)} < {
        *found.stamps
    }
    share = float(re.search(r"--winsorise (0\.\d+)", prepared.warnings[0])[1])
    result = aotlib.analyse(prices, prices=True, winsorise=share, draws=99)
    assert result.links[["sender", "receiver"]].to_numpy().tolist() == [["0", "1"]]
    assert not any("Outliers" in text for text in result.warnings)


def test_a_code_for_missing_is_told_from_heavy_tails(prepared):
    rng = np.random.default_rng(3)
    rain = rng.gamma(0.5, 8, (2000, 2)) * (rng.random((2000, 2)) < 0.3)
    assert prepared(np.column_stack([rain, rng.standard_t(4, 2000)])).outliers == []
    rain[::50, 0] = -999
    prepared(rain)
    assert "--missing=-999" in prepared.warnings[0]


@pytest.mark.parametrize("kind", ["average reference", "rounded shares", "copy"])
def test_redundant_series_keep_their_leader(kind):
    x = with_lead(1500, 6)
    x = {
        "average reference": x - x.mean(axis=1, keepdims=True),
        "rounded shares": ((20 + x) / (20 + x).sum(axis=1, keepdims=True)).round(5),
        "copy": np.column_stack([x, 3 * x[:, 4] + 0.01 * noise(len(x), 1, 9)[:, 0]]),
    }[kind]
    result = aotlib.analyse(x, draws=99)
    assert result.leaders.sort_values("lead")["series"].iloc[-1] == "x1"
    assert any(("copies" if kind == "copy" else "weighted sum") in text for text in result.warnings)


def test_only_the_magnitude_needs_an_inverse(prepared):
    x = noise(40, 60)
    assert "cannot identify 60 series" in prepared(x).incomplete_reason
    result = prepared(np.column_stack([x[:, :3], x[:, 0] + x[:, 1]]))
    assert "'x1', 'x2', 'x4' are collinear" in result.incomplete_reason
    assert result.complete is None and result.record.values.shape == (40, 4)


def test_gaps_filled_with_straight_lines_are_told_from_rounding(prepared):
    table = pd.DataFrame(noise(800, 3), columns=list("abc"))
    table["b"] = table["b"].mask(noise(800, 1, 1)[:, 0] > 1).interpolate()
    table["c"] = (2 * table["c"]).cumsum().cumsum().round()
    prepared(table)
    (warning,) = prepared.warnings
    assert warning.startswith("Series 'b': gaps seem to have been filled")
