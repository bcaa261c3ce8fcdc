"""Repeating means are found where they are, and only there, and go without a trace."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import aotlib
from aotlib.records.cycles.removal import without_slot_means
from helpers import noise, with_lead


def red(rows, series=3, seed=0):
    return lfilter([1], [1, -0.5], noise(rows, series, seed), axis=0)


def wave(turns, series=3):
    return 4 * np.sin(2 * np.pi * (np.asarray(turns)[:, None] + np.arange(series) / 8))


def dates(rows, freq):
    return pd.date_range("2001", periods=rows, freq=freq)


def left_over(result, clean):
    """How far the prepared values are from the series without the cycle, in their deviations."""
    if isinstance(clean, pd.DataFrame):
        clean = clean.loc[result.panel.table.index].to_numpy()
    values = result.record.values
    return np.nanstd(values - clean[: len(values)], axis=0).max() / np.nanstd(clean)


HOURS, DAYS, MINUTES = dates(1440, "h"), dates(1826, "D"), dates(8640, "5min")
YEAR_OF_HOURS = dates(8760, "h")
SEASON = 1 + 0.6 * np.cos(2 * np.pi * np.arange(8760) / 8766)[:, None]
SUMMERS = dates(3652, "D")[dates(3652, "D").month.isin([6, 7, 8])]
SESSIONS = HOURS[(HOURS.hour >= 9) & (HOURS.hour < 17)]
CYCLES = {
    "daily": (HOURS, wave(HOURS.hour / 24)),
    "daily, sharp": (MINUTES, 9.0 * (np.arange(8640)[:, None] % 288 == [70, 71, 72])),
    "daily, in sessions": (SESSIONS, wave(SESSIONS.hour / 8)),
    "daily, with the seasons": (YEAR_OF_HOURS, wave(YEAR_OF_HOURS.hour / 24) * SEASON),
    "daily, by the sun": (
        YEAR_OF_HOURS.tz_localize("UTC").tz_convert("Europe/Paris"),
        2 * wave(YEAR_OF_HOURS.hour / 24),
    ),
    "weekly": (DAYS[:400], 3.0 * (DAYS[:400].day_of_week.to_numpy()[:, None] == [4, 5, 6])),
    "annual": (DAYS, wave(np.arange(1826) / 365.25)),
    "annual, over two years": (DAYS[:731], wave(np.arange(731) / 365.25)),
    "annual, by month": (dates(360, "ME"), wave(np.arange(360) / 12)),
    "annual, by week": (dates(520, "W"), wave(np.arange(520) * 7 / 365.25)),
    "annual, in summers": (SUMMERS, 2 * wave(SUMMERS.day_of_year / 365.25)),
}


@pytest.mark.parametrize("name", CYCLES)
def test_a_calendar_cycle_is_named_and_removed(name, prepared):
    index, cycle = CYCLES[name]
    clean = pd.DataFrame(red(len(index)), index)
    result = prepared(clean + cycle)
    assert f"Removed the {name.split(',')[0]} cycle" in result.notes[-1]
    assert left_over(result, clean) < 0.4 and result.complete is not None
    assert prepared(clean).notes == []


def test_a_cycle_goes_from_trending_series_with_gaps(prepared):
    clean = pd.DataFrame(red(1440) + np.linspace(0, 60, 1440)[:, None], HOURS)
    clean = clean.mask(noise(1440, 3, 1) > 1.3)
    clean.iloc[:700, 0] = np.nan
    result = prepared(clean + wave(HOURS.hour / 24))
    assert left_over(result, clean) * np.nanstd(clean) < 0.4


def test_undated_data_lose_a_fixed_period_but_keep_a_rhythm(prepared):
    result = prepared(red(1500) + wave(np.arange(1500) / 30))
    assert "a cycle of 30 rows" in result.notes[0] and left_over(result, red(1500)) < 0.3
    rhythm = lfilter([1], [1, -1.9 * np.cos(np.pi / 6), 0.95**2], noise(3000, 1), axis=0)
    assert prepared(np.hstack([rhythm[2:], rhythm[:-2]]) + noise(2998, 2, 1)).notes == []


@pytest.mark.parametrize(("rows", "freq"), [(96, "MS"), (800, "D"), (300, "h")])
def test_trends_steps_and_bursts_are_no_cycles(rows, freq, prepared):
    for seed in range(3):
        e = noise(rows, 4, seed)
        step = 6.0 * (np.arange(rows)[:, None] > rows // 2)
        for x in ((e + 0.3).cumsum(axis=0), e + step, e * np.exp(red(rows, 1, seed + 9))):
            assert prepared(pd.DataFrame(x, dates(rows, freq))).notes == []


def test_a_daily_cycle_does_not_hide_which_way_a_link_runs():
    table = pd.DataFrame(with_lead(1440, 2, weight=0.25) + wave(HOURS.hour / 24, 2), HOURS)
    links = aotlib.analyse(table, draws=99).links
    assert links[["sender", "receiver", "lag"]].to_numpy().tolist() == [["0", "1", 1]]


def test_the_flag_leaves_the_values_as_given(prepared):
    table = pd.DataFrame(red(1440) + wave(HOURS.hour / 24), HOURS)
    assert_allclose(prepared(table, cycles=False).record.values, table)


def test_each_group_loses_its_own_evoked_response(prepared):
    clean, sign = red(60 * 30), np.repeat([1, -1], 900)[:, None]
    bump = 4 * np.exp(-0.5 * ((np.arange(1800)[:, None] % 30 - [10, 12, 14]) / 2) ** 2)
    table = pd.DataFrame(clean + sign * bump).assign(trial=np.arange(1800) // 30, group=sign)
    result = prepared(table, trial="trial", regimes="group")
    assert "trial-locked mean" in result.notes[0] and len(result.record.stretches) == 58
    assert result.record.values.reshape(2, 29, 30, 3).mean(axis=1).std(axis=1).max() < 0.35


def test_a_response_of_varying_size_makes_no_link(prepared):
    bump = 4 * np.exp(-0.5 * ((np.arange(60)[:, None] - [20, 25, 30]) / 4) ** 2)
    trials = red(80 * 60).reshape(80, 60, 3)
    prepared(trials + bump)
    assert not prepared.warnings
    result = prepared(trials + bump * (1 + 0.5 * noise(80, 1, 1)[..., None]))
    assert "varies in size" in prepared.warnings[0] and not aotlib.link_test(result.record).links


def test_a_common_year_effect_goes_from_an_unbalanced_panel(prepared):
    unit, year = np.divmod(np.arange(80 * 12), 12)
    effects = 3 * noise(12, 2, 1)[year] + 20 * noise(80, 2, 2)[unit]
    table = pd.DataFrame(noise(960, 2) + effects).assign(firm=unit, year=2000 + year)
    result = prepared(table[year >= unit % 5], trial="firm")
    assert np.mean([np.nanstd(x, axis=0) for x in result.record.episodes("all")]) < 1.05


def test_a_series_that_is_only_the_cycle_is_left_out(prepared):
    table = pd.DataFrame(red(1440) + wave(HOURS.hour / 24), HOURS)
    result = prepared(table.assign(tariff=1.0 * (HOURS.hour > 6)))
    assert "tariff" not in result.record.names and "'tariff'" in result.notes[-1]


def test_removal_leaves_the_remaining_turns_uncorrelated():
    # The map is linear, so its covariance on white noise follows from its matrix.
    turn, slot = np.divmod(np.arange(5 * 4), 4)
    matrix = without_slot_means(np.eye(20), turn, slot, trending=False)[:16].reshape(4, 4, 20)
    centred = (matrix - matrix.mean(axis=1, keepdims=True)).reshape(16, 20)
    assert_allclose(centred @ centred.T, np.kron(np.eye(4), np.eye(4) - 1 / 4), atol=1e-12)
