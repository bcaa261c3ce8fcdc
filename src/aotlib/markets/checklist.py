"""The paper's six questions before a directional claim, answered from the design's results."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import pandas as pd

from aotlib.errors import Skipped
from aotlib.inference.jackknife import NORMAL_95

Answer = tuple[bool, str]
PLACEBO_NAMES = {"fixed": "episodes fixed", "redated": "regimes re-dated", "holidays": "holidays"}


def _rows(channels: pd.DataFrame, summary: Mapping[str, Any], query: str) -> pd.DataFrame:
    if channels.empty:
        raise Skipped("; ".join(dict.fromkeys(summary["skipped"].values())))
    return channels.query(query)


def _clock(settlement: pd.DataFrame) -> Answer:
    best = settlement.loc[settlement["t"].abs().idxmax()]
    return abs(best["t"]) > NORMAL_95, (
        f"{best['sender']} closes before {best['receiver']} opens, and its session is in the "
        f"opening gap with t = {best['t']:.1f} ({best['regime']})."
    )


def _observable(information: pd.DataFrame) -> Answer:
    open_ = information[information["t"].abs() > NORMAL_95]
    found = ", ".join(f"{row.sender} in {row.regime}" for row in open_.itertuples())
    return True, (
        "The opening price: a sender that still matters after it is read as transmission. "
        + (f"That holds for {found}, before any adjustment." if found else "No sender does.")
    )


def _audit(used: pd.DataFrame, summary: Mapping[str, Any]) -> Answer:
    names = dict.fromkeys([*used["receiver"], *used["sender"]])
    dropped = {name: summary["dropped"][name] for name in names if name in summary["dropped"]}
    if not dropped:
        return True, f"Every year of {', '.join(names)} passes both staleness screens."
    lost = "; ".join(f"{name} {', '.join(map(str, years))}" for name, years in dropped.items())
    return False, f"These years fail the screens and were dropped: {lost}."


def _timing(delayed: pd.DataFrame) -> Answer:
    largest, limit = delayed["t"].abs().max(), NormalDist().inv_cdf(1 - 0.025 / len(delayed))
    return largest < limit, (
        f"The largest absolute t of {len(delayed)} delayed channels is {largest:.2f}; "
        f"Bonferroni's 5% limit is {limit:.2f}. The smallest shift-test p, which does not allow "
        f"for changing volatility, is {delayed['p_shift'].min():.3f}."
    )


def _size(placebo: Mapping[str, Any]) -> Answer:
    if "skipped" in placebo:
        raise Skipped(placebo["skipped"])
    ran = {name: placebo[key] for key, name in PLACEBO_NAMES.items() if "cells" in placebo[key]}
    rates = ", ".join(f"{own['familywise']['value']:.2f} ({name})" for name, own in ran.items())
    over = [f"{cell} ({name})" for name, own in ran.items() for cell in own["over_rejecting"]]
    excess = f" More than two standard errors above 5%: {', '.join(over)}." if over else ""
    return not over, f"Familywise rejection rates are {rates}.{excess}"


def _dating(redating: Mapping[str, Any]) -> Answer:
    external, posterior = redating["external"], redating["posterior"]
    holds, evidence = [], []
    if "skipped" not in external:
        low, high = external["lowest_t"], external["highest_t"]
        holds.append(low > NORMAL_95 or high < -NORMAL_95)
        evidence.append(f"Under outside datings t runs from {low:.2f} to {high:.2f}.")
    if "skipped" not in posterior:
        share = posterior["percent_significant"]
        holds.append(share >= 95)
        evidence.append(f"It is significant on {share:.0f}% of posterior paths.")
    missing = [own["skipped"] for own in (external, posterior) if "skipped" in own]
    if not holds:
        raise Skipped("; ".join(dict.fromkeys(missing)))
    return all(holds), " ".join([*evidence, *(f"One check is skipped: {why}." for why in missing)])


def answer_checklist(
    channels: pd.DataFrame,
    summary: Mapping[str, Any],
    placebo: Mapping[str, Any],
    redating: Mapping[str, Any],
) -> list[dict[str, str]]:
    """Each question with "yes", "no" or "skipped", and the evidence."""
    questions = {
        "Could the clock alone make this arrow?": lambda: _clock(
            _rows(channels, summary, "channel == 'settlement' and delay == 0")
        ),
        "Does some observable tell the clock from transmission?": lambda: _observable(
            _rows(channels, summary, "channel == 'information' and delay == 0")
        ),
        "Does that observable pass an audit?": lambda: _audit(
            _rows(channels, summary, "delay == 0"), summary
        ),
        "Is the timing placebo silent?": lambda: _timing(_rows(channels, summary, "delay == 1")),
        "Does the whole procedure keep its size?": lambda: _size(placebo),
        "Does the channel survive other datings?": lambda: _dating(redating),
    }
    answers = []
    for question, answer in questions.items():
        try:
            holds, evidence = answer()
            word = "yes" if holds else "no"
        except Skipped as reason:
            word, evidence = "skipped", f"Not checked, because {reason}."
        answers.append({"question": question, "answer": word, "evidence": evidence})
    return answers
