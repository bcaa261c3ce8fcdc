"""Claims about the arrow in the markets, judged on the prices."""

from collections.abc import Mapping
from typing import Any

from aotlib.errors import Skipped
from aotlib.exhibits.claims.rules import (
    ALPHA,
    SIGNIFICANT_T,
    Claims,
    Finding,
    estimate,
    present,
    row_of,
)
from aotlib.exhibits.lookup import Results
from aotlib.exhibits.scorecard import DATA_TOLERANCE

CLAIMS = Claims()
REGIMES = ("crisis", "calm")
PAPERS_SCALE = "D2"
"""The paper's dominant scale, at which it states its findings on size."""


def _cell(results: Results, regime: str, scale: str, *needed: str) -> Mapping[str, Any]:
    return row_of(results["application/cells.csv"], *needed, regime=regime, scale=scale)


def _finest_reject(results: Results, regime: str) -> Finding:
    p = [_cell(results, regime, scale, "p_adjusted")["p_adjusted"] for scale in ("D1", "D2")]
    return max(p) <= ALPHA, f"Adjusted p of {p[0]:.3f} and {p[1]:.3f}"


@CLAIMS.add(
    "There is an arrow in crisis, at the two finest scales",
    "9.2",
    "Adjusted p of {appPAdjCrOne} and {appPAdjCrTwo}",
    "Both adjusted p are at most 5%",
)
def arrow_in_crisis(results: Results) -> Finding:
    return _finest_reject(results, "crisis")


@CLAIMS.add(
    "There is an arrow in calm too, at the two finest scales",
    "9.2",
    "Adjusted p of {appPAdjCaOne} and {appPAdjCaTwo}",
    "Both adjusted p are at most 5%",
)
def arrow_in_calm(results: Results) -> Finding:
    return _finest_reject(results, "calm")


@CLAIMS.add(
    "In crisis the test finds no arrow at the coarse scales D3 and D4",
    "9.2",
    "p of {application/crisis D3/p} and {application/crisis D4/p}",
    "Both unadjusted p exceed 5%",
)
def no_coarse_arrow_in_crisis(results: Results) -> Finding:
    p = [_cell(results, "crisis", scale)["p"] for scale in ("D3", "D4")]
    found = " and ".join(scale for scale, own in zip(("D3", "D4"), p, strict=True) if own <= ALPHA)
    return not found, f"p of {p[0]:.3f} and {p[1]:.3f}" + f": an arrow at {found}" * bool(found)


@CLAIMS.add(
    "The largest flows run into Tokyo, first from the S&P 500",
    "9.2",
    "Stated for both regimes",
    "At D2 in both regimes sp500 to nikkei225 is first, and most of the top five end there",
)
def flows_run_into_tokyo(results: Results) -> Finding:
    holds, ours = True, []
    for regime in REGIMES:
        wanted = {"regime": regime, "scale": PAPERS_SCALE}
        flows = [row for row in results["application/flows.csv"] if wanted.items() <= row.items()]
        largest = sorted(flows, key=lambda row: -abs(row["q"]))[:5]
        first, into = row_of(largest, **wanted), sum(r["receiver"] == "nikkei225" for r in largest)
        holds &= (first["sender"], first["receiver"]) == ("sp500", "nikkei225") and into >= 3
        ours.append(
            f"{regime}: {first['sender']} to {first['receiver']} first, {into} of 5 to Tokyo"
        )
    return holds, "In " + "; in ".join(ours)


@CLAIMS.add(
    "The trading clock organises the direction of the flows",
    "9.2",
    "Read from the largest flows",
    "Fewer than half as many pairs are significant once returns that overlap count as simultaneous",
)
def clock_orders_the_flows(results: Results) -> Finding:
    found = [row["clock"] for row in results["clocks/flows.csv"] if row["p_adjusted"] <= ALPHA]
    dates, closes = found.count("dates"), found.count("closes")
    if not dates:
        raise Skipped("no pair is significant by date")
    return closes < dates / 2, f"At lag one, {dates} pairs lead by date and {closes} by close"


@CLAIMS.add(
    "The plug-in greatly overstates the crisis magnitude",
    "9.2",
    "{appPluginCrTwo} against a cross-fit of {appSigCrTwo}",
    "At D2 the plug-in is above the cross-fit's 95% interval",
)
def plugin_overstates(results: Results) -> Finding:
    cell = _cell(results, "crisis", PAPERS_SCALE, "sigma_crossfit", "sigma_crossfit_se")
    plugin, crossfit, se = (cell[f"sigma_{key}"] for key in ("plugin", "crossfit", "crossfit_se"))
    return plugin > crossfit + SIGNIFICANT_T * se, f"{plugin:.2f} against {crossfit:.2f}"


@CLAIMS.add(
    "Simulating the crisis cell reproduces its gap between plug-in and cross-fit",
    "9.2",
    "Stated; its own figures are {adqPlugin} against {adqCf}",
    "The simulated gap is within 25% of the observed one",
)
def calibration_explains_the_gap(results: Results) -> Finding:
    own = present(results["design/calibration.json"])
    cell = _cell(results, own["regime"], own["scale"], "sigma_crossfit")
    observed = cell["sigma_plugin"] - cell["sigma_crossfit"]
    simulated = estimate(own["plugin"]) - estimate(own["crossfit"])
    ours = f"The gap is {simulated:.2f} in the simulation and {observed:.2f} in the data"
    return abs(simulated - observed) <= DATA_TOLERANCE * abs(observed), ours


@CLAIMS.add(
    "The magnitude is larger in crisis than in calm",
    "9.3",
    "{appSigCrTwo} against {application/calm D2/sigma_crossfit} at D2",
    "At D2 the crisis cross-fit is the larger",
)
def larger_in_crisis(results: Results) -> Finding:
    crisis, calm = (
        _cell(results, regime, PAPERS_SCALE, "sigma_crossfit")["sigma_crossfit"]
        for regime in REGIMES
    )
    return crisis > calm, f"{crisis:.2f} against {calm:.2f}"


@CLAIMS.add(
    "The two regimes' magnitudes do not differ significantly",
    "9.3",
    "Stated",
    "At D2 the difference is within 1.96 errors of zero",
)
def difference_is_not_significant(results: Results) -> Finding:
    rows = results["application/summary.json"]["crisis_minus_calm"]
    own = row_of(rows, "difference", "se", scale=PAPERS_SCALE, estimator="sigma_crossfit")
    ours = f"A difference of {own['difference']:.2f}, with an error of {own['se']:.2f}"
    return abs(own["difference"]) <= SIGNIFICANT_T * own["se"], ours


@CLAIMS.add(
    "Weekly sums keep more of the arrow than a fitted autoregression predicts",
    "5.4",
    "{attObs} against {attPred}",
    "The observed share is the larger",
)
def survives_summing(results: Results) -> Finding:
    own = present(results["design/attenuation.json"])
    return own["observed"] > own[
        "predicted"
    ], f"{own['observed']:.2f} against {own['predicted']:.3f}"


@CLAIMS.add(
    "Halving or doubling the folds moves the magnitudes by less than a standard error",
    "B.4",
    "Stated",
    "No cell moves by its own jackknife error",
)
def folds_do_not_matter(results: Results) -> Finding:
    moves = []
    for row in results["design/sensitivity.csv"]:
        if row["variant"].startswith("fold_length") and row["sigma_crossfit"] is not None:
            cell = _cell(results, row["regime"], row["scale"])
            if cell["sigma_crossfit_se"]:
                move = abs(row["sigma_crossfit"] - cell["sigma_crossfit"])
                moves.append((move, cell["sigma_crossfit_se"], f"{row['regime']} {row['scale']}"))
    if not moves:
        raise Skipped("no cell has a magnitude under other folds")
    move, se, name = max(moves, key=lambda own: own[0] / own[1])
    larger = sum(move >= se for move, se, _ in moves)
    ours = f"{larger} of {len(moves)} moves are larger; {name} moves by {move:.2f}, error {se:.2f}"
    return larger == 0, ours


@CLAIMS.add(
    "The cross-fit finds the truth in an unfiltered simulation of the crisis cell",
    "B.7",
    "{adqCf} for a truth of {adqTrue}, with coverage {adqCover}",
    "Its mean is within 10% of the truth, and coverage is at least 0.9",
)
def calibration_recovers_the_truth(results: Results) -> Finding:
    own = present(results["design/calibration.json"])
    mean, truth, covered = estimate(own["crossfit"]), own["truth"], estimate(own["coverage"])
    ours = f"{mean:.2f} for {truth:.2f}, with coverage {covered:.3f}"
    return abs(mean - truth) <= truth / 10 and covered >= 0.9, ours
