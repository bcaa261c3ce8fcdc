"""Each study's figures, from replications with known answers or from the library's own route."""

import numpy as np
import pytest
import yaml
from scipy import stats

from aotlib import circulation_stats, jackknife, laboratory_systems, sigma_crossfit
from aotlib.studies.base import load_study
from aotlib.studies.exact import theory_checks
from aotlib.studies.sampling import sampling_results
from helpers import ROOT, scaled

CONFIG = yaml.safe_load((ROOT / "config.yaml").read_bytes())
B = laboratory_systems()["B"]
NORMAL_SCORES = stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
MATCHED = {"S": B.S, "C": B.C, "n_obs": 4000, "fold_length": 50, "jackknife_length": 500}


def study(name, model=None, **changes):
    return load_study(name, CONFIG["studies"][name] | changes, 1, model)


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


def test_the_bootstrap_tells_holding_the_estimate_from_covering_the_truth():
    intervals = np.array([[1.5, 2.5], [2.1, 3.5], [2.1, 3.5], [2.3, 3.5]])
    runs = {name: np.full(4, 3.0) for name in ("plugin", "centre")}
    runs |= {"crossfit": np.full(4, 2.2), "interval": intervals}
    found = study("bootstrap", magnitude=2).summarise(runs)
    assert (found["coverage"]["value"], found["holds_estimate"]["value"]) == (0.25, 0.75)


def test_only_the_features_see_the_scoreboards_nonlinear_system():
    found = result("scoreboard", replications=8, block_length=50, draws=99)
    rates = {name: {test: own["value"] for test, own in found[name].items()} for name in "ACD"}
    assert rates["D"]["linear"] < 0.4 and rates["D"]["feature"] == rates["D"]["feature_cross"] == 1
    assert rates["A"]["linear"] < 0.4 and rates["A"]["granger"] > 0.5
    assert rates["C"]["linear"] == 1


def test_the_direction_studys_reversible_system_is_the_one_without_circulation():
    found = result("direction", replications=2, draws=199)
    still, turning = (
        found[name]["Phi"] @ found[name]["S"] for name in ("reversible", "circulating")
    )
    np.testing.assert_allclose(still, still.T)
    assert abs(turning[0, 1] - turning[1, 0]) > 0.2 and found["circulating"]["p"]["value"] <= 0.01


def test_the_theory_checks_agree_with_one_another():
    found = theory_checks(5, 0)
    assert found["fine_interval"] == pytest.approx(found["continuous"], rel=0.01)
    parts = found["discrete"] + found["covariance_term"]
    assert found["exact_divergence"] == pytest.approx(parts, rel=0.01)
    assert max(found["drift_error"], found["invariance"]["largest_change"]) < 1e-9
    assert found["counterexample"]["sigma"] == 0 != found["counterexample"]["gap"]


def test_sampling_results_equal_their_closed_forms():
    found = sampling_results(CONFIG["sampling"] | {"slow_speed": 1e-3})
    window, aliased = found["visibility"], found["aliasing"]
    # A slow system's sampled circulation is its speed times the continuous one.
    assert window["slow_q"] == pytest.approx(1e-3 * 0.15 * np.sqrt(6), rel=0.01)
    assert max(window["correlation_change"], aliased["transition_gap"], found["leak"][1]) < 1e-9
    assert abs(aliased["discrete_q"]) == pytest.approx(np.exp(-0.4) * np.sin(0.8) / (2 * 0.4))
    errors, intervals = (found["small_interval"][name] for name in ("relative_errors", "intervals"))
    assert errors[1] / errors[0] == pytest.approx(intervals[1] / intervals[0], rel=0.01)
