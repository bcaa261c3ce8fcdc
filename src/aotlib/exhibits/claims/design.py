"""Claims about transmission into Tokyo, judged on the prices."""

from collections.abc import Mapping
from typing import Any

from aotlib.errors import Skipped
from aotlib.exhibits.claims.rules import (
    ALPHA,
    SIGNIFICANT_T,
    Claims,
    Finding,
    present,
    row_of,
    significant,
)
from aotlib.exhibits.lookup import Results

CLAIMS = Claims()


def _part(results: Results, regime: str, name: str) -> Mapping[str, Any]:
    return present(row_of(results["design/summary.json"]["regimes"], regime=regime)[name])


@CLAIMS.add(
    "New York's session is priced at Tokyo's open, and adds nothing after it",
    "9.2",
    "In crisis t = {appSettleT} at the open and {appSettleInfoT} after it",
    "In both regimes the first t is significant and the second is not",
)
def new_york_is_settlement(results: Results) -> Finding:
    t = {
        regime: [_part(results, regime, name)["t"] for name in ("settlement", "after_settlement")]
        for regime in ("crisis", "calm")
    }
    ours = "; ".join(f"t = {a:.1f} and {b:.2f} in {regime}" for regime, (a, b) in t.items())
    return all(a > SIGNIFICANT_T and not significant(b) for a, b in t.values()), ours


def _channel(results: Results, regime: str) -> Finding:
    own = _part(results, regime, "information")
    return own[
        "t"
    ] > SIGNIFICANT_T, f"{own['nats']:.4f} nats from {own['sender']}, t = {own['t']:.2f}"


@CLAIMS.add(
    "In crisis Europe's session still moves Tokyo after the open",
    "9.2",
    "{appTeCrisis} nats, t = {appTCrisis}",
    "t exceeds 1.96",
)
def channel_in_crisis(results: Results) -> Finding:
    return _channel(results, "crisis")


@CLAIMS.add(
    "Europe's channel into Tokyo is detectable in calm too",
    "9.2",
    "{appTeCalm} nats, t = {appTCalm}, p = {appPShiftCalm}",
    "t exceeds 1.96",
)
def channel_in_calm(results: Results) -> Finding:
    return _channel(results, "calm")


@CLAIMS.add(
    "Europe's channel into Tokyo is significantly stronger in crisis",
    "9.3",
    "A ratio of {appRatio} in nats",
    "The crisis slope less the calm slope has t above 1.96",
)
def channel_switches(results: Results) -> Finding:
    own = present(results["design/alternatives.json"]["regime_switch"])
    return own[
        "t"
    ] > SIGNIFICANT_T, f"The slopes differ by {own['difference']:.2f}, t = {own['t']:.2f}"


@CLAIMS.add(
    "The crisis channel is Europe's, not New York's",
    "6.5",
    "Stated",
    "With both senders in one regression only the European t is significant",
)
def channel_is_european(results: Results) -> Finding:
    senders = _part(results, "crisis", "attribution")["senders"]
    europe = _part(results, "crisis", "information")["sender"]
    holds = all(significant(own["t"]) == (name == europe) for name, own in senders.items())
    return holds, "t = " + " and ".join(f"{own['t']:.2f} for {k}" for k, own in senders.items())


@CLAIMS.add(
    "The largest tenth of Europe's moves carries the crisis channel",
    "6.5",
    "An extra slope of {appTailBeta} there, t = {appTailT}",
    "The extra slope is significant, and the slope on the other days is not",
)
def tail_carries_the_channel(results: Results) -> Finding:
    own = _part(results, "crisis", "anatomy")
    ours = (
        f"An extra slope of {own['tail_beta']:.2f}, t = {own['tail_t']:.2f}; "
        f"the other days have {own['beta']:.2f}, t = {own['t']:.2f}"
    )
    return own["tail_t"] > SIGNIFICANT_T and not significant(own["t"]), ours


@CLAIMS.add(
    "The crisis channel survives other datings of the crisis",
    "6.5",
    "t of {appOfrLo} to {appOfrHi} on outside datings; {appFfbs}% of posterior paths",
    "Every outside t exceeds 1.96, and at least 95% of paths are significant",
)
def channel_survives_redating(results: Results) -> Finding:
    outside, paths = (
        present(results["design/redating.json"][k]) for k in ("external", "posterior")
    )
    low, high, share = outside["lowest_t"], outside["highest_t"], paths["percent_significant"]
    return low > SIGNIFICANT_T and share >= 95, f"t of {low:.2f} to {high:.2f}; {share:.0f}%"


@CLAIMS.add(
    "The channels vanish when the sender's session is a day older",
    "6.4",
    "Stated",
    "No significant channel stays significant after the delay",
)
def timing_placebo_is_silent(results: Results) -> Finding:
    rows = results["design/channels.csv"]
    delayed = [
        abs(row_of(rows, delay=1, **{k: row[k] for k in ("sender", "regime", "channel")})["t"])
        for row in rows
        if row["delay"] == 0 and significant(row["t"])
    ]
    if not delayed:
        raise Skipped("no channel is significant to begin with")
    return not significant(max(delayed)), f"Their t is then at most {max(delayed):.2f}"


@CLAIMS.add(
    "The whole procedure keeps its size on returns with no lead",
    "6.4",
    "Cells reject at rates of {appPlcMin} to {appPlcMax}",
    "The familywise rate's one-sided 95% upper limit is below 0.075",
)
def procedure_keeps_size(results: Results) -> Finding:
    rate = present(present(results["design/placebo.json"])["whole"])["familywise"]
    questions = results["design/checklist.json"]["questions"]
    answer = next(own["answer"] for own in questions if "keep its size" in own["question"])
    ours = f"familywise rate of {rate['value']:.3f} in {rate['n']} samples"
    if answer not in ("yes", "no"):
        raise Skipped(f"a {ours} leaves it open")
    return answer == "yes", f"A {ours}"


@CLAIMS.add(
    "Geopolitical risk is flat around entry into crisis",
    "6.4",
    "No trend before entry, and no rise after it",
    "Neither the mean before entry nor that after it departs from the baseline at 5%",
)
def geopolitics_is_flat(results: Results) -> Finding:
    own = present(results["design/events.json"])
    before, after = own["before"], own["after"]
    ours = (
        f"{before['mean']:+.2f} s.d. before (p = {before['p']:.2f}) and "
        f"{after['mean']:+.2f} after (p = {after['p']:.2f})"
    )
    falls = after["p"] <= ALPHA and after["mean"] < 0
    return min(before["p"], after["p"]) > ALPHA, ours + ": a fall, so no rise either" * falls
