"""Each study's figures, from replications with known answers or from the library's own route."""

import numpy as np
import pytest
import yaml
from scipy import stats

from aotlib import circulation_stats, jackknife, laboratory_systems, sigma_crossfit
from aotlib.studies.base import grouped_rate, load_study
from aotlib.systems.garch import carry_through_holidays, with_random_signs
from helpers import ROOT, assert_nominal, noise, scaled

CONFIG = yaml.safe_load((ROOT / "config.yaml").read_bytes())["studies"]
B = laboratory_systems()["B"]
NORMAL_SCORES = stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
MATCHED = {"S": B.S, "C": B.C, "n_obs": 4000, "fold_length": 50, "jackknife_length": 500}


def study(name, model=None, **changes):
    return load_study(name, CONFIG[name] | changes, 1, model)


def result(name, model=None, **changes):
    own = study(name, model, **changes)
    return own.collect(own.run())


def test_normal_estimates_are_covered_95_times_in_100():
    estimates = 2 + 0.1 * NORMAL_SCORES
    runs = {"crossfit": estimates, "plugin": estimates + 1, "se": np.full(1000, 0.1)}
    found = study("coverage", magnitude=2).summarise(runs)
    expected = {"coverage": 0.95, "inflation": 1.5, "plugin_bias": 1, "crossfit_bias": 0}
    assert {name: found[name]["value"] for name in expected} == pytest.approx(expected, abs=1e-9)


def test_the_calibration_covers_its_own_truth():
    both = np.column_stack([np.ones(1000), B.sigma + 0.1 * NORMAL_SCORES])
    runs = {"matched": both, "twin": both, "se": np.full(1000, 0.1), "pattern": np.ones(1000)}
    found = study("calibration", MATCHED | {"regime": "all", "scale": "raw"}).summarise(runs)
    assert (found["coverage"]["value"], found["plugin"]["value"]) == (0.95, 1)


def test_the_calibrations_twin_does_not_circulate():
    found = result("calibration", MATCHED | {"regime": "all", "scale": "raw"}, replications=20)
    assert found["crossfit"]["value"] == pytest.approx(B.sigma, rel=0.25)
    assert abs(found["twin_crossfit"]["value"]) < 0.05 * B.sigma
    assert found["twin_plugin"]["value"] > found["twin_crossfit"]["value"]
    assert 0.9 < found["pattern_correlation"]["value"] <= 1


def test_the_grid_measures_bias_in_units_of_n_squared_over_t():
    runs = {"2x100": np.array([[0.08, 0.0]] * 2), "10x100": np.array([[0.5, 0.0]] * 2)}
    found = study("grid", series=[2, 10], rows=[100]).summarise(runs)
    assert [cell["load"] for cell in found["cells"]] == [0.04, 1]
    assert (found["ratio_min"]["value"], found["ratio_max"]["value"]) == (0.5, 2)
    assert found["worst"]["series"] == 10


def test_the_worked_example_is_what_a_user_would_compute():
    own = study("worked", draws=19)
    found, x = own.replicate(own.generator(0)), B.simulate(1200, own.generator(0))
    interval, half, double = (jackknife([x], block_length=length) for length in (150, 75, 300))
    crossfit, plugin = sigma_crossfit([scaled(x)]), circulation_stats([scaled(x)]).sigma_plugin
    expected = {
        **{"se": interval.se, "se_half": half.se, "se_double": double.se},
        **{"low": interval.low, "high": interval.high, "bias_gap": plugin - crossfit},
        "deviation": (crossfit - B.sigma) / interval.se,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_the_aggregation_study_takes_the_largest_of_students_t():
    own = study("aggregation", rows=400, records=6, widths=[2])
    rng = own.generator(0)
    sums = [x[0::2] + x[1::2] for x in (B.simulate(400, rng) for _ in range(6))]
    predicted = B.C + 2 * B.Phi @ B.C + B.Phi @ B.Phi @ B.C
    t = stats.ttest_1samp([y[1:].T @ y[:-1] / 199 for y in sums], predicted[None]).statistic
    assert own.replicate(own.generator(0))["largest_t"] == pytest.approx(np.abs(t).max())


def test_the_power_curve_rises_from_the_level_of_the_test():
    found = result("power", replications=30, series=3, magnitudes=[0, 0.01, 0.3], draws=99)
    assert found["zero"]["power"]["value"] < 0.2 < 0.9 < found["top"]["power"]["value"]
    assert [found[name]["sigma"] for name in ("middle", "top")] == pytest.approx([0.01, 0.3])


def test_the_shift_study_shows_the_fault_and_its_remedy():
    steady, _, crisis, *_ = result("shift", replications=40, rows=250, effect=0.4)["cases"]
    assert crisis["studentised"]["size"]["value"] < 0.15 < 0.3 < crisis["paper"]["size"]["value"]
    assert steady["paper"]["size"]["value"] < 0.15 < 0.9 < steady["studentised"]["power"]["value"]


PLACEBO = {
    "garch": {"omega": [0.1] * 3, "alpha": [0.1] * 3, "beta": [0.8] * 3, "correlation": np.eye(3)},
    "rows": 400,
    "holidays": [[20, 21, 300], [150], []],
    "winsorise": 0.001,
    "regimes": {"all": [(0, 400)]},
    "dating": None,
    "cells": ["all D1", "all D2"],
    "family": [True, False],
    "test": {"scales": 2, "block_length": 50},
}


def test_the_placebo_counts_rejections_by_cell_and_by_family():
    p = np.ones((11, 3))
    p[:1, 0], p[:4, 1], p[:2, 2], p[10] = 0.05, 0.01, 0.02, np.nan
    runs = {"fixed": p, "redated": p * np.nan, "holidays": np.ones((11, 3)), "whole": p[:, :2]}
    found = study("placebo", PLACEBO).summarise(runs)
    fixed, whole = found["fixed"], found["whole"]
    assert (fixed["lowest"], fixed["highest"], fixed["familywise"]["value"]) == (0.1, 0.4, 0.2)
    assert fixed["pooled"]["value"] == whole["familywise"]["value"] == 0.25
    assert fixed["over_rejecting"] == ["all D2", "familywise"]
    assert (fixed["replications"], whole["records"], whole["replications"]) == (10, 10, 20)
    assert "skipped" in found["redated"] and found["holidays"]["highest"] == 0


def test_the_placebos_copies_reject_at_the_level_of_the_test():
    rows = study("placebo", PLACEBO, replications=5, signs=60, draws=99).run()
    assert_nominal(np.ravel([row["whole"] for row in rows]))
    assert all(np.ptp(row["whole"]) > 0.8 for row in rows)


def test_copies_of_a_record_are_those_that_other_shocks_would_give():
    returns, traded = noise(40, 2), np.ones((40, 2), dtype=bool)
    traded[[3, 4, 20], 0] = traded[[5, 39], 1] = False
    carried = carry_through_holidays(returns, traded)
    copy = with_random_signs(carried, traded, np.random.default_rng(0))
    signs = np.sign((copy * carried).sum(axis=1, keepdims=True))
    np.testing.assert_allclose(copy, carry_through_holidays(signs * returns, traded), atol=1e-12)
    assert abs(signs.mean()) < 0.5


def test_repeating_a_trial_does_not_shrink_its_error():
    events = np.arange(20) < 5
    assert grouped_rate(np.tile(events, (7, 1)).T)["se"] == pytest.approx(stats.sem(events))
