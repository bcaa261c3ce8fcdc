"""The design's regressions against statsmodels, and its datings against a planted channel."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from aotlib import DatingRule, TradingHours, date_regimes, ladder_channels, ladder_frame, shift_test
from aotlib.markets.channels import ChannelSettings, anatomy, attribution
from aotlib.markets.design import Design
from aotlib.markets.redating import external_datings, posterior_datings
from aotlib.markets.screens import staleness_screens
from helpers import noise

DAYS = pd.bdate_range("2015-01-01", periods=1001)
HOURS = {
    "west": {"timezone": "UTC", "open": "14:00", "close": "21:00"},
    "east": {"timezone": "UTC", "open": "01:00", "close": "07:00"},
}
STRESSED = (np.arange(len(DAYS)) >= 400) & (np.arange(len(DAYS)) < 650)
STRESS = [(DAYS[400], DAYS[649])]
CONTROLS = "gap + gap_lag + session_lag"


def prices(gaps, sessions):
    close = np.exp(np.cumsum(gaps + sessions) / 100)
    return pd.DataFrame({"open": close / np.exp(sessions / 100), "close": close}, DAYS)


def markets(after_the_open):
    """East opens on half of West's last move, and gives back half of any gap during the day."""
    west, west_gap, own_gap, own = noise(len(DAYS), 4).T
    sent = np.r_[0, west[:-1]]
    gap = 0.5 * sent + own_gap
    return prices(gap, own - 0.5 * gap + after_the_open(sent)), prices(west_gap, west)


def frame(after_the_open):
    hours = (TradingHours.from_row(HOURS[name]) for name in ("east", "west"))
    return ladder_frame(*markets(after_the_open), *hours)


def robust(formula, table):
    return smf.ols(formula, table).fit(cov_type="HAC", cov_kwds={"maxlags": 5})


@pytest.mark.parametrize(
    ("row", "outcome", "sender", "controls"),
    [
        (0, "gap", "sender", "gap_lag + session_lag"),
        (1, "gap", "sender_delayed", "gap_lag + session_lag"),
        (2, "session", "sender", CONTROLS),
        (3, "session", "sender_delayed", CONTROLS),
    ],
)
def test_each_channel_is_the_papers_regression(row, outcome, sender, controls):
    table = frame(lambda sent: 0.1 * sent)
    found, used = ladder_channels(table, STRESS).iloc[row], table[STRESSED]
    full, without = (robust(f"{outcome} ~ {controls}{more}", used) for more in (f"+{sender}", ""))
    assert found[["n_obs", "beta", "t", "nats"]].tolist() == pytest.approx(
        [250, full.params[sender], full.tvalues[sender], np.log(without.ssr / full.ssr) / 2]
    )
    series = used[[outcome]], used[[sender]], used[controls.split(" + ")]
    assert found["p_shift"] == shift_test(*series).p
    assert found["p_shift_paper"] == shift_test(*series, studentise=False).p


def test_what_the_open_absorbs_is_no_information():
    settlement, _, information, _ = ladder_channels(frame(lambda sent: 0))["t"]
    assert settlement > 10 and abs(information) < 3


def test_the_anatomy_finds_a_channel_that_only_the_largest_moves_open():
    found = anatomy(
        frame(lambda sent: sent * (np.abs(sent) > 1.645)), [DAYS[[2, -1]]], ChannelSettings()
    )
    assert found["tail_beta"] == pytest.approx(1, abs=0.2) and found["tail_t"] > 8
    assert found["beta"] == pytest.approx(0, abs=0.15) and abs(found["t"]) < 3


def test_attribution_is_one_regression_on_both_senders():
    table = frame(lambda sent: 0.3 * sent)
    table["echo"] = table["sender"] + noise(len(DAYS), 1, 1)[:, 0]
    frames = {"sender": table, "echo": table.assign(sender=table["echo"])}
    fit = robust(f"session ~ sender + echo + {CONTROLS}", table[STRESSED])
    for name, own in attribution(frames, STRESS, ChannelSettings())["senders"].items():
        assert own == pytest.approx({"beta": fit.params[name], "t": fit.tvalues[name]})


@pytest.fixture(scope="module")
def design():
    """A channel of slope 0.6 on the stressed days, and none on the others."""
    joined = pd.concat(markets(lambda sent: 0.6 * sent * STRESSED), axis=1, keys=["east", "west"])
    closes, opens = (joined.xs(name, axis=1, level=1) for name in ("close", "open"))
    settings = vars(ChannelSettings()) | {
        "receiver": "east",
        "senders": ["west"],
        "substitutes": {},
    }
    settings |= {"information_sender": "west", "settlement_sender": "west"}
    return Design(closes, opens, staleness_screens(closes, opens), HOURS, settings)


def test_the_summary_puts_each_channel_in_its_place(design):
    summary = design.summary({"crisis": STRESS, "calm": [(DAYS[2], DAYS[399])]})
    crisis, calm = summary["regimes"]
    assert crisis["information"]["beta"] == pytest.approx(0.6, abs=0.2)
    assert crisis["after_settlement"] == crisis["information"]
    assert calm["settlement"]["beta"] == pytest.approx(0.5, abs=0.15)
    ratio = crisis["information"]["nats"] / calm["information"]["nats"]
    assert summary["crisis_to_calm"] == pytest.approx(ratio) and ratio > 10


def test_outside_datings_take_the_days_of_highest_stress(design):
    index = pd.Series(10 * STRESSED + noise(len(DAYS), 1, 2)[:, 0], DAYS)
    found = external_datings(design, index, DAYS, [0.75, 0.9])
    wide, narrow = found["datings"]
    assert (wide["n_obs"], narrow["n_obs"]) == (250, 100)
    assert wide["beta"] == design.channel("information", STRESS)["beta"]
    assert found["highest_t"] == wide["t"] > narrow["t"] == found["lowest_t"] > 3


def test_posterior_datings_take_the_turbulent_state(design):
    rule = DatingRule(budget=240, restarts=1)
    dating = date_regimes(noise(len(DAYS), 6, 3) * (1 + 2 * STRESSED[:, None]), rule)
    found = posterior_datings(design, dating, rule, DAYS, 10, 0)
    known = design.channel("information", [(DAYS[400], DAYS[639])])["t"]
    np.testing.assert_allclose(found["t"], known, rtol=0.1)
    assert found["percent_significant"] == 100
    t = iter([1.9, -2, 2, 0])
    undecided = SimpleNamespace(channel=lambda *_: {"t": next(t)})
    assert posterior_datings(undecided, dating, rule, DAYS, 4, 0)["percent_significant"] == 50
