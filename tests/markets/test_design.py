import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import yaml

from aotlib import InputError, TradingHours, ladder_frame, staleness_screens
from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.channels import hac_regression
from aotlib.markets.design import Design
from aotlib.markets.simulated import simulate_market
from helpers import ROOT, noise

TOKYO = TradingHours("Asia/Tokyo", "09:00", "15:00")
NEW_YORK = TradingHours("America/New_York", "09:30", "16:00")
CATALOGUE = read_catalogue(ROOT / "workflow/resources/markets.tsv", calendars=False)
SETTINGS = yaml.safe_load((ROOT / "config.yaml").read_bytes())["design"]


def market(days):
    """In March 2021; each session's return is its day of the month."""
    dates = pd.to_datetime([f"2021-03-{day:02}" for day in days])
    return pd.DataFrame({"open": 1.0, "close": np.exp(days)}, dates)


def test_each_day_gets_the_last_session_before_its_open():
    tokyo, new_york = market([1, 2, 3, 4, 8, 9]), market([1, 3, 4, 5, 8, 9])
    east = ladder_frame(tokyo, new_york, TOKYO, NEW_YORK)
    np.testing.assert_allclose(east["sender"], [np.nan, 1, np.nan, 3, 5, 8])
    np.testing.assert_allclose(east["sender_delayed"], [np.nan, np.nan, np.nan, 1, 4, 5])
    west = ladder_frame(new_york, tokyo, NEW_YORK, TOKYO)
    np.testing.assert_allclose(west["sender"], [1, 3, 4, np.nan, 8, 9])
    np.testing.assert_allclose(west["gap"], [np.nan, -1, -3, -4, -5, -8])


@pytest.mark.parametrize("episode", [np.zeros(300), np.repeat([0, 1, 2], [150, 4, 146])])
def test_hac_lags_stop_at_the_joins(episode):
    y, X = noise(300, 1)[:, 0].cumsum(), sm.add_constant(noise(300, 2, 1).cumsum(0))
    fit = sm.OLS(y, X).fit()
    apart = np.abs(np.subtract.outer(range(300), range(300)))
    kernel = np.maximum(1 - apart / 6, 0) * np.equal.outer(episode, episode)
    scores, bread = X * fit.resid[:, None], np.linalg.inv(X.T @ X)
    expected = fit.params / np.sqrt(np.diag(bread @ scores.T @ kernel @ scores @ bread))
    np.testing.assert_allclose(hac_regression(y, X, episode, 5)[1], expected)


@pytest.fixture(scope="module")
def simulated():
    made = simulate_market(CATALOGUE, "2007-01-01", "2025-11-28", 0)
    joined = pd.concat(
        {k: v.reindex(columns=["Open", "Close"]) for k, v in made.prices.items()}, axis=1, sort=True
    )
    closes, opens = (joined.xs(name, axis=1, level=1) for name in ("Close", "Open"))
    calm = [(made.crises[1][1] + pd.Timedelta(days=7), made.crises[2][0] - pd.Timedelta(days=7))]
    return closes, opens, {"crisis": made.crises, "calm": calm}


def design(closes, opens, **changes):
    return Design(closes, opens, staleness_screens(closes, opens), CATALOGUE, SETTINGS | changes)


@pytest.fixture(scope="module")
def t_values(simulated):
    channels = design(*simulated[:2]).channels(simulated[2])
    return channels.set_index(["delay", "sender", "channel", "regime"])["t"].sort_index()


def test_the_planted_information_channel_is_found_in_crisis_only(t_values):
    assert t_values[0, "dax", "information", "crisis"] > 5
    assert abs(t_values[0, "dax", "information", "calm"]) < 3
    assert t_values[1].abs().max() < 3


def test_a_sender_that_is_merely_earlier_only_settles(t_values):
    assert t_values[0, "spy", "settlement"].min() > 5
    assert t_values[0, "spy", "information"].abs().max() < 3


def test_attribution_names_the_planted_sender(simulated):
    crisis = design(*simulated[:2]).summary(simulated[2])["regimes"][0]
    senders = crisis["attribution"]["senders"]
    assert senders["dax"]["t"] > 5 > 3 > abs(senders["spy"]["t"])
    assert abs(crisis["anatomy"]["tail_t"]) < 3


def test_failed_years_are_dropped_and_named(simulated):
    closes, opens, periods = simulated
    stale = opens.copy()
    stale.loc["2009", "dax"] = closes.loc["2009", "dax"]
    whole, audited = (
        design(closes, own, senders=["dax", "ftse100", "eurusd", "x"]) for own in (opens, stale)
    )
    assert audited.dropped["dax"] == [2009] and list(audited.frames) == ["dax"]
    (first, _), *later = periods["crisis"]
    rest = {"crisis": [(first, pd.Timestamp("2008-12-31")), *later]}
    # The first Tokyo day of 2009 is paired with a session of 2008, so it stays.
    assert audited.channels(periods)["n_obs"][0] - whole.channels(rest)["n_obs"][0] in (0, 1)
    assert whole.channels(periods)["n_obs"][0] > audited.channels(periods)["n_obs"][0] + 100
    reasons = ["in every year", "no opening prices", "no price file"]
    assert all(
        r in audited.skipped[n] for n, r in zip(["ftse100", "eurusd", "x"], reasons, strict=True)
    )


def test_a_substitute_must_track_its_series(simulated):
    with pytest.raises(InputError, match="'tsx' cannot stand in for 'sp500'"):
        design(*simulated[:2], substitutes={"sp500": "tsx"})
