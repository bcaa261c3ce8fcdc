"""Claims about the method, judged on systems with known answers."""

from itertools import pairwise

from aotlib.errors import Skipped
from aotlib.exhibits.claims.rules import ALPHA, Claims, Finding, estimate, keeps_size, row_of
from aotlib.exhibits.lookup import Results
from aotlib.exhibits.scorecard import ROUNDING_ERROR

CLAIMS = Claims()


@CLAIMS.add(
    "The sign of a flow says which series leads",
    "2.2",
    "Stated",
    "At most 5% of planted leads are read backwards, whichever way the leader pushes",
)
def flows_name_the_leader(results: Results) -> Finding:
    own = results["validation/links.json"]["paper_reading"]
    up, down = (estimate(own[f"backwards_if_{sign}"]) for sign in ("positive", "negative"))
    ours = f"Backwards for {down:.0%} of leads that push down, and {up:.0%} of those that push up"
    return max(up, down) <= ALPHA, ours


@CLAIMS.add(
    "Correlations cannot show direction",
    "2.3",
    "A reversible and a circulating system have correlations equal to 1e{labCorrGapOrder}",
    "The correlations agree to rounding, and only one system circulates",
)
def correlations_are_blind(results: Results) -> Finding:
    lab = results["laboratory/population.json"]
    gap, (A, B) = lab["correlation_gap"], (lab["systems"][name]["q_norm"] for name in "AB")
    return max(gap, A) < ROUNDING_ERROR < B, f"Equal to {gap:.0e}, with norms {A:.3f} and {B:.3f}"


@CLAIMS.add(
    "The magnitude understates the divergence between the two directions",
    "2.4",
    "Proved to second order",
    "In system B the magnitude is positive and below the exact divergence",
)
def magnitude_is_conservative(results: Results) -> Finding:
    own = results["laboratory/theory.json"]
    magnitude, exact = own["discrete"], own["exact_divergence"]
    return 0 < magnitude <= exact, f"{magnitude:.4f} nats against {exact:.4f}"


@CLAIMS.add(
    "With no arrow the plug-in reads about n²/T",
    "3.2",
    "{gridRatioMin} to {gridRatioMax} times n²/T",
    "Every cell of the grid is within a factor of 1.5 of n²/T",
)
def plugin_is_biased(results: Results) -> Finding:
    ratios = [estimate(cell["ratio"]) for cell in results["simulations/grid.json"]["cells"]]
    low, high = min(ratios), max(ratios)
    return 1 / 1.5 <= low <= high <= 1.5, f"{low:.2f} to {high:.2f} times"


@CLAIMS.add(
    "The cross-fit removes the plug-in's bias from unfiltered series",
    "3.3",
    "{gridCfBig} where the plug-in reads {gridPluginBig}",
    "In every cell at most a tenth of the plug-in is left, to three errors",
)
def crossfit_is_unbiased(results: Results) -> Finding:
    cells = results["simulations/grid.json"]["cells"]
    left = [
        (abs(estimate(c["crossfit"])), c["crossfit"]["se"], c["plugin"]["value"]) for c in cells
    ]
    most = max(bias / plugin for bias, _, plugin in left)
    holds = all(bias <= plugin / 10 + 3 * se for bias, se, plugin in left)
    return holds, f"At most {most:.0%} of the plug-in is left"


@CLAIMS.add(
    "The jackknife's intervals hold the truth in nearly 95% of samples",
    "3.4",
    "Coverage of {covJk}",
    "Coverage is between 0.90 and 0.99",
)
def jackknife_covers(results: Results) -> Finding:
    covered = estimate(results["simulations/coverage.json"]["coverage"])
    return 0.9 <= covered <= 0.99, f"{covered:.3f}"


@CLAIMS.add(
    "A block bootstrap brings the plug-in's bias back",
    "3.4",
    "Argued, without figures",
    "Its draws centre nearer to the plug-in than to the cross-fit",
)
def bootstrap_fails(results: Results) -> Finding:
    own = results["simulations/bootstrap.json"]
    centre, plugin, crossfit = (estimate(own[key]) for key in ("centre", "plugin", "crossfit"))
    ours = f"Draws centre on {centre:.2f}; plug-in {plugin:.2f}, cross-fit {crossfit:.2f}"
    return abs(centre - plugin) < abs(centre - crossfit), ours


@CLAIMS.add(
    "The cross-fit also removes the plug-in's bias from wavelet-filtered series",
    "3.5",
    "Used at four scales, and checked on unfiltered series only",
    "On filtered white noise its mean is within three errors of zero at every scale",
)
def crossfit_survives_filtering(results: Results) -> Finding:
    cases = results["validation/centred.json"]["cases"]
    noise = [c for c in cases if (c["system"], c["noise"]) == ("white", "gaussian")]
    noise = [case for case in noise if case["scale"] != "raw"]
    if not noise:
        raise Skipped("the study has no filtered white noise")
    means = ", ".join(f"{estimate(c['crossfit']):.2f} at {c['scale']}" for c in noise)
    holds = all(abs(c["crossfit"]["value"]) <= 3 * c["crossfit"]["se"] for c in noise)
    return holds, f"On pure noise it reads {means}"


@CLAIMS.add(
    "The shift test of a channel is valid but for a small error at the ends",
    "4.4",
    "Argued, without figures",
    "It keeps its size, to three errors, when the two series share their volatility",
)
def shift_test_is_valid(results: Results) -> Finding:
    size = row_of(results["validation/shift.json"]["cases"], volatility="drifting")["paper"]["size"]
    return keeps_size(size), f"It rejects {size['value']:.0%} of true nulls under shared volatility"


@CLAIMS.add(
    "The reversal test keeps its size, also when volatility clusters",
    "4.5",
    "Rejection rates of {labRevA}, {powZero} and {szLinear}",
    "Each rate is at most three errors above 5%",
)
def reversal_test_keeps_size(results: Results) -> Finding:
    rates = [
        results["laboratory/scoreboard.json"]["A"]["linear"],
        results["simulations/power.json"]["zero"]["power"],
        results["simulations/size.json"]["linear"],
    ]
    ours = "{:.2f}, {:.2f} and {:.2f}".format(*map(estimate, rates))
    return all(map(keeps_size, rates)), ours


@CLAIMS.add(
    "The reversal test's power rises with the magnitude",
    "4.5",
    "{powMid} at {powMidSig} nats and {powTop} at {powTopSig}",
    "Power never falls by three errors, and ends above 0.9",
)
def reversal_test_has_power(results: Results) -> Finding:
    own = results["simulations/power.json"]
    curve = [point["power"] for point in own["curve"]]
    rises = all(estimate(b) >= estimate(a) - 3 * max(a["se"], b["se"]) for a, b in pairwise(curve))
    points = (
        f"{estimate(own[k]['power']):.2f} at {own[k]['sigma']:.3f}" for k in ("middle", "top")
    )
    return rises and estimate(curve[-1]) > 0.9, " and ".join(points)


@CLAIMS.add(
    "Rotations a full turn per interval apart leave the same record",
    "5.1",
    "Transitions equal to 1e{aliasPhiGapOrder}",
    "The two transitions agree to rounding",
)
def rotations_alias(results: Results) -> Finding:
    gap = results["sampling/sampling.json"]["aliasing"]["transition_gap"]
    return gap < ROUNDING_ERROR, f"Equal to {gap:.0e}"


@CLAIMS.add(
    "An arrow shows only in a window of speeds",
    "5.3",
    "Norms of {tsSlowQ}, {tsPeakQ} and {tsFastQ} from slow to fast",
    "At both ends of the range of speeds the norm is under half its peak",
)
def speeds_have_a_window(results: Results) -> Finding:
    norms = results["sampling/sampling.json"]["visibility"]["q_norm"]
    ours = f"{norms[0]:.3f}, {max(norms):.3f} and {norms[-1]:.4f} over a wider range"
    return max(norms[0], norms[-1]) < max(norms) / 2, ours


@CLAIMS.add(
    "Summing periods can weaken an arrow or strengthen it",
    "5.4",
    "Two periods leave {aggFastTwo} of a fast one and {aggSlowTwo} of a slow one",
    "The two ratios lie on either side of one",
)
def sums_change_the_arrow(results: Results) -> Finding:
    fast, slow = (
        results["sampling/sampling.json"]["aggregation"][k]["2"] for k in ("fast", "slow")
    )
    return fast < 1 < slow, f"{fast:.2f} and {slow:.2f}, in systems calibrated to those figures"


@CLAIMS.add(
    "Staggered clocks make an arrow with no transmission",
    "6.1",
    "A magnitude of {labSigC} in system C",
    "System C's exact magnitude is not zero",
)
def clocks_make_an_arrow(results: Results) -> Finding:
    sigma = results["laboratory/population.json"]["systems"]["C"]["sigma"]
    return sigma > ROUNDING_ERROR, f"{sigma:.3f}"


@CLAIMS.add(
    "The magnitude does not change when the series are mixed linearly",
    "7.1",
    "Proved; it moves by 1e{invMaxRelOrder}",
    "Random changes of basis move it by rounding only",
)
def magnitude_is_invariant(results: Results) -> Finding:
    change = results["laboratory/theory.json"]["invariance"]["largest_change"]
    return change < ROUNDING_ERROR, f"It moves by {change:.0e}"


@CLAIMS.add(
    "Predictive measures report a direction in a reversible system",
    "7.2",
    "Granger tests reject in {labGrangerA} of samples; net connectedness is {labDyA}%",
    "In system A most Granger tests reject, and neither population measure is zero",
)
def rivals_mislead(results: Results) -> Finding:
    A = results["laboratory/population.json"]["systems"]["A"]
    granger = estimate(results["laboratory/scoreboard.json"]["A"]["granger"])
    holds = granger > 0.5 and min(A["transfer_entropy"], A["connectedness"]) > ROUNDING_ERROR
    return holds, f"{granger:.2f} and {A['connectedness']:.1f}%"


@CLAIMS.add(
    "Squares reveal a nonlinear lead that the linear test misses",
    "7.2",
    "Rejection rates of {labFeatD} with squares and {labRevD} without",
    "In system D the first is above 0.9, and the second is the test's size",
)
def features_find_nonlinear_leads(results: Results) -> Finding:
    D = results["laboratory/scoreboard.json"]["D"]
    feature, linear = estimate(D["feature"]), estimate(D["linear"])
    return feature > 0.9 and keeps_size(D["linear"]), f"{feature:.2f} and {linear:.2f}"
