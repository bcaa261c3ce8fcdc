"""What a claim is, and the few comparisons that its rules are made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from aotlib.errors import Skipped
from aotlib.exhibits.lookup import Results

ALPHA = 0.05
SIGNIFICANT_T = 1.96
FEWEST_REPLICATIONS = 30
Finding = tuple[bool, str]
"""Whether the claim holds, and our evidence in words."""
Judge = Callable[[Results], Finding]


@dataclass(frozen=True)
class Claim:
    """`paper` is its evidence, with {macro} for each published value that it quotes."""

    claim: str
    section: str
    paper: str
    rule: str
    judge: Judge


class Claims(list[Claim]):
    def add(self, claim: str, section: str, paper: str, rule: str) -> Callable[[Judge], Judge]:
        def register(judge: Judge) -> Judge:
            self.append(Claim(claim, section, paper, rule, judge))
            return judge

        return register


def present(node: Any) -> Any:
    """A part of a result file, unless it was skipped."""
    if isinstance(node, Mapping) and isinstance(node.get("skipped"), str):
        raise Skipped(node["skipped"])
    return node


def estimate(node: Any) -> float:
    """A Monte Carlo mean or rate, if it rests on enough replications to judge by."""
    if present(node)["n"] < FEWEST_REPLICATIONS:
        raise Skipped(f"{node['n']} replications are too few")
    return float(node["value"])


def keeps_size(rate: Any) -> bool:
    """At most three binomial errors above the nominal level."""
    return bool(estimate(rate) <= ALPHA + 3 * (ALPHA * (1 - ALPHA) / rate["n"]) ** 0.5)


def significant(t: float) -> bool:
    return abs(t) > SIGNIFICANT_T


def row_of(rows: Any, *needed: str, **wanted: Any) -> Mapping[str, Any]:
    """The first row with the `wanted` values, if its `needed` fields are defined."""
    name = " ".join(map(str, wanted.values()))
    row = next((row for row in present(rows) if all(row[k] == v for k, v in wanted.items())), None)
    if row is None:
        raise Skipped(f"this run has no {name}")
    if undefined := [field for field in needed if present(row)[field] is None]:
        raise Skipped(f"{undefined[0]} is undefined for {name}")
    return row
