"""Flows by date and by closing time on the simulated market."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.clocks import compare_clocks
from aotlib.markets.simulated import simulate_market

TABLE = Path(__file__).parents[2] / "workflow/resources/markets.tsv"
CATALOGUE = read_catalogue(TABLE, calendars=False)


@pytest.fixture(scope="module")
def closes():
    some = {name: CATALOGUE[name] for name in ("sp500", "ftse100", "sensex", "nikkei225")}
    prices = simulate_market(some, "2010-01-01", "2019-12-31", 0).prices
    return pd.DataFrame({name: own["Close"] for name, own in prices.items()})


def survivors(flows, clock):
    kept = flows[(flows["clock"] == clock) & (flows["p_adjusted"] <= 0.05)]
    return set(zip(kept["sender"], kept["receiver"], kept["sign"], strict=True))


def test_a_sender_that_only_the_clock_makes_disappears_at_closing_times(closes):
    regimes = {"old": [["2010-01-01", "2014-12-31"]], "new": [["2015-01-01", "2019-12-31"]]}
    result = compare_clocks(closes, CATALOGUE, regimes, draws=199)
    for _, flows in (("whole", result.flows), *result.by_regime.groupby("regime")):
        assert ("sp500", "nikkei225", 1) in survivors(flows, "dates")
        assert not survivors(flows, "closes")
    assert set(result.by_regime["regime"]) == set(regimes)
    assert result.summary["full_test"]["links"] == []


def test_a_lead_that_outlasts_the_overlap_survives_with_its_sign(closes):
    moved = closes.assign(sp500=closes["sp500"] * closes["sensex"].ffill().shift() ** -0.3)
    flows = compare_clocks(moved, CATALOGUE, {}, draws=199).flows
    assert ("sensex", "sp500", -1) in survivors(flows, "closes")


def test_by_date_the_flow_is_half_the_difference_of_the_lagged_correlations(closes):
    complete = closes[["sp500", "nikkei225"]].dropna()
    a, b = np.diff(np.log(complete), axis=0).T
    expected = (np.corrcoef(a[:-1], b[1:])[0, 1] - np.corrcoef(b[:-1], a[1:])[0, 1]) / 2
    flows = compare_clocks(complete, CATALOGUE, {}, draws=19).flows
    assert flows.loc[flows["clock"] == "dates", "q"].item() == pytest.approx(expected, abs=1e-4)


def test_without_closing_times_the_comparison_is_skipped(closes):
    result = compare_clocks(closes.add_prefix("my_"), CATALOGUE, {})
    assert "closing time" in result.summary["skipped"] and result.flows.empty
