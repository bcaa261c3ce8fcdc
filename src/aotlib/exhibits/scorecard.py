"""Our numbers beside the published ones, each judged by the rule of its kind."""

import csv
import math
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from aotlib.exhibits.entries import Entry
from aotlib.exhibits.lookup import Reading, Results

COLUMNS = ["macro", "paper", "ours", "kind", "verdict", "basis", "note"]
ROUNDING_ERROR = 1e-9
Published = Mapping[str, str]
Judgement = tuple[bool | None, str]


def read_published(path: Path) -> dict[str, Published]:
    with path.open(encoding="utf-8", newline="") as file:
        return {row["macro"]: row for row in csv.DictReader(file)}


def _half_last_digit(printed: str) -> float:
    return 0.5 * 10.0 ** -len(printed.partition(".")[2]) + 1e-12


def _exact(ours: Reading, paper: Published) -> Judgement:
    try:
        same = float(ours.text) == float(paper["paper"])
    except ValueError:
        same = ours.text == paper["paper"]
    return same, "equal as printed" if same else "not equal as printed"


def _monte_carlo(ours: Reading, paper: Published) -> Judgement:
    """The paper's error follows from its rate, or from our spread at its replication count."""
    published, count, se = float(paper["paper"]), int(paper["replications"]), ours.details["se"]
    if ours.details.get("is_rate"):
        their_variance = published * (1 - published) / count
    else:
        their_variance = se**2 * ours.details["n"] / count
    allowed = 3 * math.sqrt(se**2 + their_variance) + _half_last_digit(paper["paper"])
    gap = abs(ours.value - published)
    return gap <= allowed, f"gap {gap:.2g}, allowed {allowed:.2g}"


def _single_draw(ours: Reading, paper: Published) -> Judgement:
    low, high, slack = ours.details["low"], ours.details["high"], _half_last_digit(paper["paper"])
    inside = low - slack <= float(paper["paper"]) <= high + slack
    return inside, f"central 99% is {low:.3g} to {high:.3g}"


def _conclusion(ours: Reading, paper: Published, readings: Mapping[str, Reading]) -> Judgement:
    """A bound is a number, one of our macros, or a number times one."""

    def bound(text: str, otherwise: float) -> float | None:
        factors = [
            readings[part].value if part in readings else float(part)
            for part in filter(None, text.split("*"))
        ]
        return None if None in factors else math.prod(factors) if factors else otherwise

    low, high = bound(paper["low"], -math.inf), bound(paper["high"], math.inf)
    if low is None or high is None:
        return None, "what it is compared with was skipped"
    holds = low <= ours.value <= high
    return holds, paper["conclusion"] if holds else f"fails: {paper['conclusion']}"


def scorecard(
    entries: Mapping[str, Entry],
    results: Results,
    published: Mapping[str, Published],
    data_objection: str | None,
) -> pd.DataFrame:
    """One row for each published entry. `data_objection` says why data are not compared."""
    readings = {name: results.read(name, own) for name, own in entries.items() if name in published}
    rows = []
    for name, ours in readings.items():
        kind, paper = entries[name].kind, published[name]
        judgement: Judgement
        if ours.absent:
            judgement = None, ours.reason
        elif kind == "input":
            judgement = None, "a setting or a calibrated value"
        elif kind == "data":
            judgement = (
                (None, data_objection) if data_objection else _conclusion(ours, paper, readings)
            )
        elif kind == "order":
            judgement = abs(ours.value) < ROUNDING_ERROR, f"rounding error of {ours.value:.0e}"
        else:
            rule = {"exact": _exact, "monte_carlo": _monte_carlo, "single_draw": _single_draw}[kind]
            judgement = rule(ours, paper)
        holds, basis = judgement
        verdict = "not_compared" if holds is None else "agrees" if holds else "differs"
        shown = verdict == "differs" or kind == "input"
        rows.append([name, paper["paper"], ours.text, kind, verdict, basis, paper["note"] * shown])
    return pd.DataFrame(rows, columns=COLUMNS)
