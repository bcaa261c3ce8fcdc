from pathlib import Path

import pytest

from aotlib.exhibits import claims
from aotlib.exhibits.claims import application, design, method
from aotlib.exhibits.claims.table import claims_table
from aotlib.exhibits.fragments import results_read_by
from aotlib.exhibits.scorecard import read_published
from aotlib.io.results import write_csv
from exhibits.claimed_world import claimed_world
from helpers import ROOT

PUBLISHED = read_published(ROOT / "workflow/resources/published.csv")
RULES = [claim.judge.__name__ for own in (method, application, design) for claim in own.CLAIMS]
CRISIS = "design/summary.json regimes 0"
# The rule, then the one value that must break it and no other.
BREAKS = [
    ("flows_name_the_leader", "validation/links.json paper_reading backwards_if_negative value", 1),
    ("correlations_are_blind", "laboratory/population.json correlation_gap", 1e-6),
    ("magnitude_is_conservative", "laboratory/theory.json discrete", 0.2),
    ("plugin_is_biased", "simulations/grid.json cells 0 ratio value", 1.6),
    ("crossfit_is_unbiased", "simulations/grid.json cells 0 crossfit value", -0.14),
    ("jackknife_covers", "simulations/coverage.json coverage value", 0.89),
    ("jackknife_covers", "simulations/coverage.json coverage value", 1.0),
    ("bootstrap_fails", "simulations/bootstrap.json centre value", 1.5),
    ("crossfit_survives_filtering", "validation/centred.json cases 0 crossfit value", 0.04),
    ("shift_test_is_valid", "validation/shift.json cases 0 paper size value", 0.2),
    # 0.05 + 3 * sqrt(0.05 * 0.95 / 400) = 0.0827
    ("reversal_test_keeps_size", "simulations/size.json linear value", 0.083),
    ("reversal_test_has_power", "simulations/power.json middle power value", 0.0),
    ("reversal_test_has_power", "simulations/power.json top power value", 0.8),
    ("rotations_alias", "sampling/sampling.json aliasing transition_gap", 1e-6),
    ("speeds_have_a_window", "sampling/sampling.json visibility q_norm 2", 0.1),
    ("sums_change_the_arrow", "sampling/sampling.json aggregation slow", {"2": 0.9}),
    ("clocks_make_an_arrow", "laboratory/population.json systems C sigma", 0.0),
    ("magnitude_is_invariant", "laboratory/theory.json invariance largest_change", 1e-6),
    ("rivals_mislead", "laboratory/scoreboard.json A granger value", 0.05),
    ("features_find_nonlinear_leads", "laboratory/scoreboard.json D linear value", 0.5),
    ("arrow_in_crisis", "application/cells.csv 1 p_adjusted", 0.06),
    ("arrow_in_calm", "application/cells.csv 4 p_adjusted", 0.06),
    ("no_coarse_arrow_in_crisis", "application/cells.csv 3 p", 0.03),
    ("flows_run_into_tokyo", "application/flows.csv 3 q", 0.6),
    ("flows_run_into_tokyo", "application/flows.csv 0 receiver", "sse"),
    ("clock_orders_the_flows", "clocks/flows.csv 5 p_adjusted", 0.01),
    ("plugin_overstates", "application/cells.csv 1 sigma_crossfit_se", 3.1),
    ("calibration_explains_the_gap", "design/calibration.json plugin value", 14.4),
    ("larger_in_crisis", "application/cells.csv 5 sigma_crossfit", 4.1),
    ("difference_is_not_significant", "application/summary.json crisis_minus_calm 0 se", 0.5),
    ("survives_summing", "design/attenuation.json observed", 0.1),
    ("folds_do_not_matter", "design/sensitivity.csv 0 sigma_crossfit", 2.9),
    ("calibration_recovers_the_truth", "design/calibration.json truth", 9.0),
    ("new_york_is_settlement", "design/summary.json regimes 1 after_settlement t", -2.0),
    ("new_york_is_settlement", f"{CRISIS} settlement t", 1.9),
    ("channel_in_crisis", f"{CRISIS} information t", -3.0),
    ("channel_in_calm", "design/summary.json regimes 1 information t", 1.9),
    ("channel_switches", "design/alternatives.json regime_switch t", 1.9),
    ("channel_is_european", f"{CRISIS} attribution senders spy t", 2.0),
    ("tail_carries_the_channel", f"{CRISIS} anatomy t", 2.6),
    ("tail_carries_the_channel", f"{CRISIS} anatomy tail_t", 1.9),
    ("channel_survives_redating", "design/redating.json external lowest_t", 1.9),
    ("channel_survives_redating", "design/redating.json posterior percent_significant", 90),
    ("timing_placebo_is_silent", "design/channels.csv 1 t", -2.0),
    ("procedure_keeps_size", "design/checklist.json questions 0 answer", "no"),
    ("geopolitics_is_flat", "design/events.json after", {"mean": -0.7, "p": 0.03}),
    ("geopolitics_is_flat", "design/events.json before p", 0.03),
]


def judged(path=None, value=None, objection=None):
    world = node = claimed_world()
    if path:
        *steps, last = [int(step) if step.isdigit() else step for step in path.split()]
        for step in steps:
            node = node[step]
        node[last] = value
    return claims_table(world, PUBLISHED, objection).set_axis(RULES)


def test_all_claims_hold_in_the_papers_world_and_each_can_fail():
    table = judged()
    assert set(table["holds"]) == {"true"} and table["claim"].is_unique
    assert {rule for rule, _, _ in BREAKS} == set(RULES)
    assert table["paper"]["larger_in_crisis"] == "4.36 against 2.75 at D2"
    assert table["ours"]["larger_in_crisis"] == "4.00 against 3.00"


@pytest.mark.parametrize(("rule", "path", "value"), BREAKS)
def test_one_wrong_result_breaks_one_claim(rule, path, value):
    assert judged(path, value).query("holds != 'true'")["holds"].to_dict() == {rule: "false"}


@pytest.mark.parametrize(
    ("rule", "path", "value"),
    [
        ("geopolitics_is_flat", "design/events.json", {"skipped": "there is no index"}),
        ("jackknife_covers", "simulations/coverage.json coverage n", 10),
        ("larger_in_crisis", "application/cells.csv 5 sigma_crossfit", None),
        ("no_coarse_arrow_in_crisis", "application/cells.csv 3 scale", "D5"),
        ("procedure_keeps_size", "design/checklist.json questions 0 answer", "undecided"),
        ("clock_orders_the_flows", "clocks/flows.csv", []),
    ],
)
def test_missing_or_thin_evidence_leaves_a_claim_unjudged(rule, path, value):
    table = judged(path, value).query("holds != 'true'")
    assert table["holds"].to_dict() == {rule: ""} and table["ours"][rule].startswith("Not judged")


def test_simulated_prices_judge_no_claim_about_markets(tmp_path):
    table = judged(objection="the prices are simulated")
    assert table.groupby("evidence")["holds"].agg(set).to_dict() == {
        "known systems": {"true"},
        "prices": {""},
    }
    write_csv(tmp_path / "claims.csv", table)
    assert (tmp_path / "claims.csv").read_text().startswith("claim,section,paper,ours,holds,")


def test_the_rule_finds_every_file_that_the_claims_read():
    assert results_read_by(Path(claims.__file__).parent.glob("*.py")) == sorted(claimed_world())
