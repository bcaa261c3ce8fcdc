"""Our numbers beside the published ones, each judged by the rule of its kind."""

import csv
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from aotlib.exhibits.entries import KINDS, Entry
from aotlib.exhibits.lookup import Reading, Results
from aotlib.io.provenance import SIMULATED_MARKET

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["macro", "paper", "ours", "kind", "verdict", "basis", "note", "finding", "borderline"]
OUTCOMES = ("differs", "borderline", "same_conclusion", "consistent", "agrees", "not_compared")
"""Worst first. A finding that several numbers state takes the worst of theirs."""
ROUNDING_ERROR = 1e-9
DATA_TOLERANCE = 0.25
P_FACTOR = 3
ALPHA = 0.05
Published = Mapping[str, str]


class Judgement(NamedTuple):
    verdict: str
    basis: str
    borderline: bool = False


def read_published(path: Path) -> dict[str, Published]:
    with path.open(encoding="utf-8", newline="") as file:
        return {row["macro"]: row for row in csv.DictReader(file)}


def data_objection(settings: Mapping[str, Any]) -> str | None:
    """Why a run's data cannot stand in for the paper's, if they cannot."""
    if settings["data"] == SIMULATED_MARKET:
        return "the prices are simulated"
    if Path(settings["data"]).is_file() or settings["prices"]["series"] != "paper":
        return "these are not the paper's series"
    return None


def _either(passes: bool, verdict: str = "agrees") -> str:
    return verdict if passes else "differs"


def _half_last_digit(printed: str) -> float:
    return 0.5 * 10.0 ** -len(printed.partition(".")[2]) + 1e-12


def _exact(ours: Reading, paper: Published) -> Judgement:
    try:
        same = float(ours.text) == float(paper["paper"])
    except ValueError:
        same = ours.text == paper["paper"]
    return Judgement(_either(same), "equal as printed" if same else "not equal as printed")


def _order(ours: Reading, paper: Published) -> Judgement:
    return Judgement(_either(abs(ours.value) < ROUNDING_ERROR), f"ours is {ours.value:.0e}")


def _monte_carlo(ours: Reading, paper: Published) -> Judgement:
    """The paper's error follows from its rate, or from our spread at its replication count."""
    published, count, se = float(paper["paper"]), int(paper["replications"]), ours.details["se"]
    if ours.details.get("is_rate"):
        their_variance = published * (1 - published) / count
    else:
        their_variance = se**2 * ours.details["n"] / count
    allowed = 3 * math.sqrt(se**2 + their_variance) + _half_last_digit(paper["paper"])
    gap = abs(ours.value - published)
    borderline = abs(gap - allowed) < 2 * se
    basis = f"gap {gap:.2g}, allowed {allowed:.2g}{'; may turn with the seed' * borderline}"
    return Judgement(_either(gap <= allowed), basis, borderline)


def _single_draw(ours: Reading, paper: Published) -> Judgement:
    low, high, slack = ours.details["low"], ours.details["high"], _half_last_digit(paper["paper"])
    inside = low - slack <= float(paper["paper"]) <= high + slack
    return Judgement(_either(inside, "consistent"), f"central 99% is {low:.3g} to {high:.3g}")


def _closeness(value: float, published: float, is_p: bool) -> tuple[bool, str]:
    if is_p:
        factor = max(value / published, published / value)
        same_side = (value <= ALPHA) == (published <= ALPHA)
        return factor <= P_FACTOR and same_side, f"apart by a factor of {factor:.1f}"
    if published == 0:
        return value == 0, f"gap {abs(value):.2g}"
    share = abs(value / published - 1)
    return share <= DATA_TOLERANCE + 1e-12, f"{share:.0%} from the paper's"


def _data(
    ours: Reading, paper: Published, entry: Entry, readings: Mapping[str, Reading]
) -> Judgement:
    """The paper's reading holds between two bounds: numbers, our macros, or their products."""

    def bound(text: str, otherwise: float) -> float | None:
        factors = [
            readings[part].value if part in readings else float(part)
            for part in filter(None, text.split("*"))
        ]
        return None if None in factors else math.prod(factors) if factors else otherwise

    is_p = entry.field.rpartition(".")[2].partition("_")[0] == "p"
    close, basis = _closeness(ours.value, float(paper["paper"]), is_p)
    if close or not (paper["low"] or paper["high"]):
        return Judgement(_either(close), basis)
    low, high = bound(paper["low"], -math.inf), bound(paper["high"], math.inf)
    if low is None or high is None:
        return Judgement("not_compared", "what it is compared with was skipped")
    if low <= ours.value <= high:
        return Judgement("same_conclusion", f"{basis}; in both, {paper['conclusion']}")
    ours_says = paper.get("otherwise") or "it is not so"
    return Judgement("differs", f"in the paper {paper['conclusion']}; here {ours_says}")


RULES = {"exact": _exact, "order": _order, "monte_carlo": _monte_carlo, "single_draw": _single_draw}


def scorecard(
    entries: Mapping[str, Entry],
    results: Results,
    published: Mapping[str, Published],
    data_objection: str | None,
) -> "pd.DataFrame":
    """One row for each published entry. `data_objection` says why data are not compared."""
    import pandas as pd

    readings = {name: results.read(name, own) for name, own in entries.items() if name in published}
    rows = []
    for name, ours in readings.items():
        kind, paper = entries[name].kind, published[name]
        objection = (
            ours.reason
            or paper.get("incomparable")
            or {"input": "an input, or follows from one", "data": data_objection}.get(kind)
        )
        if objection:
            judged = Judgement("not_compared", objection)
        elif kind == "data":
            judged = _data(ours, paper, entries[name], readings)
        else:
            judged = RULES[kind](ours, paper)
        shown = judged.verdict == "differs" or judged.borderline or kind == "input"
        about = [paper["note"] * shown, paper.get("finding") or name, judged.borderline]
        rows.append([name, paper["paper"], ours.text, kind, judged.verdict, judged.basis, *about])
    return pd.DataFrame(rows, columns=COLUMNS)


def findings_by_kind(rows: Iterable[Mapping[str, Any]]) -> dict[str, Counter[str]]:
    """How many findings of each kind have each outcome. Numbers that state one count once."""
    kinds: dict[str, str] = {}
    outcomes: dict[str, list[str]] = {}
    for row in rows:
        kinds.setdefault(row["finding"], row["kind"])
        outcome = "borderline" if row["borderline"] else row["verdict"]
        outcomes.setdefault(row["finding"], []).append(outcome)
    counts: dict[str, Counter[str]] = {kind: Counter() for kind in KINDS if kind in kinds.values()}
    for finding, kind in kinds.items():
        counts[kind][min(outcomes[finding], key=OUTCOMES.index)] += 1
    return counts
