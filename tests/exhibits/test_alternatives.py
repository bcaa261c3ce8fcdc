import numpy as np
import pandas as pd
import pytest

from aotlib.errors import Skipped
from aotlib.markets.alternatives import (
    norm_error_scaled_once,
    other_calm_spans,
    other_senders,
    regime_switch,
)
from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.design import Design
from aotlib.markets.screens import staleness_screens
from aotlib.studies.base import load_study
from helpers import ROOT

DAYS = pd.bdate_range("2015-01-01", "2018-12-31")
PERIODS = {"crisis": [(DAYS[1], DAYS[400])], "calm": [(DAYS[700], DAYS[999])]}
NAMES = ["nikkei225", "dax", "cac40", "ftse100", "sp500", "gold"]


@pytest.fixture(scope="module")
def market():
    """Tokyo's session follows Frankfurt's last one in crisis only. London's opens are stale."""
    rng = np.random.default_rng(0)
    gaps, sessions = (pd.DataFrame(rng.normal(0, 0.01, (len(DAYS), 6)), DAYS, NAMES) for _ in "ab")
    sessions["nikkei225"] += 0.5 * (DAYS[400] >= DAYS) * sessions["dax"].shift(fill_value=0)
    gaps["ftse100"] = 0.0
    closes = np.exp((gaps + sessions).cumsum())
    opens = closes * np.exp(-sessions)
    settings = {"receiver": "nikkei225", "senders": ["dax"], "information_sender": "dax"}
    settings |= {"substitutes": {}, "hac_lags": 5, "guard": 30, "tail_quantile": 0.9}
    catalogue = read_catalogue(ROOT / "workflow/resources/markets.tsv")
    design = Design(closes, opens, staleness_screens(closes, opens), catalogue, settings)

    def fit(sender, days):
        from statsmodels.regression.linear_model import OLS

        gap, session = gaps["nikkei225"], sessions["nikkei225"]
        X = pd.concat([sessions[sender].shift(), gap, gap.shift(), session.shift()], axis=1)
        X = X.iloc[2:].assign(constant=1.0).reindex(days).dropna()
        own = OLS(session[X.index].to_numpy(), X.to_numpy()).fit(
            cov_type="HAC", cov_kwds={"maxlags": 5}
        )
        return own.params[0], own.bse[0]

    return design, fit


def test_other_senders_are_the_regions_shares_and_match_statsmodels(market):
    design, fit = market
    rows = {
        row["sender"]: row for row in other_senders(design, PERIODS) if row["regime"] == "crisis"
    }
    assert {name: row["chosen"] for name, row in rows.items()} == {
        "dax": True,
        "cac40": False,
        "ftse100": False,
    }
    assert "staleness" in rows["ftse100"]["skipped"]
    for sender in ("dax", "cac40"):
        slope, se = fit(sender, DAYS[1:401])
        assert rows[sender]["t"] == pytest.approx(slope / se)


def test_calm_spans_are_as_long_as_the_calm_regime_and_must_fit(market):
    design, fit = market
    rows = other_calm_spans(design, PERIODS, DAYS, [2014, 2016, 2017, 2018])
    # 2015 has 261 weekdays, so the crisis, which ends on row 400, has 140 days of 2016.
    assert [(row["year"], row["crisis_days"]) for row in rows] == [(2016, 140), (2017, 0)]
    slope, se = fit("dax", pd.bdate_range("2017-01-01", periods=300))
    assert (rows[1]["n_obs"], rows[1]["t"]) == (300, pytest.approx(slope / se))
    with pytest.raises(Skipped, match="none of the other"):
        other_calm_spans(design, PERIODS, DAYS, [2030])


def test_the_regime_switch_is_a_two_sample_t(market):
    design, fit = market
    (a, se_a), (b, se_b) = fit("dax", DAYS[1:401]), fit("dax", DAYS[700:1000])
    found = regime_switch(design, PERIODS)
    assert found["t"] == pytest.approx((a - b) / np.hypot(se_a, se_b)) and found["t"] > 4


def test_the_once_scaled_error_matches_a_plain_loop():
    x = np.random.default_rng(1).normal(size=(200, 3)) * np.linspace(1, 5, 200)[:, None]
    z = (x - x.mean(axis=0)) / x.std(axis=0, ddof=1)
    norms = []
    for block in range(4):
        kept = [t for t in range(199) if block not in (t // 50, (t + 1) // 50)]
        C = sum(np.outer(z[t + 1], z[t]) for t in kept) / len(kept)
        norms.append(np.linalg.norm(C - C.T) / 2)
    assert norm_error_scaled_once([x], 50) == pytest.approx(np.sqrt(3 * np.var(norms)))


def test_the_plugin_study_finds_the_bias_of_independent_series():
    """For autoregressions with one coefficient the bias is about n (n - 1) / T."""
    settings = {"replications": 150, "series": 6, "rows": [400, 1600], "correlations": [0.0]}
    study = load_study("plugin", settings, 1)
    for case in study.collect(study.run())["cases"]:
        assert case["plugin"]["value"] == pytest.approx(30 / case["rows"], rel=0.1)
