"""claims.csv: every claim with the paper's evidence, ours, and whether it holds."""

from collections.abc import Mapping

import pandas as pd

from aotlib.errors import Skipped
from aotlib.exhibits.claims import application, design, method
from aotlib.exhibits.claims.rules import Claim
from aotlib.exhibits.lookup import Results
from aotlib.exhibits.scorecard import Published

COLUMNS = ["claim", "section", "paper", "ours", "holds", "evidence", "rule"]


def _judged(claim: Claim, results: Results, objection: str | None) -> tuple[str, str]:
    try:
        if objection:
            raise Skipped(objection)
        holds, ours = claim.judge(results)
    except Skipped as reason:
        return f"Not judged: {reason}", ""
    return ours, "true" if holds else "false"


def claims_table(
    results: Results, published: Mapping[str, Published], data_objection: str | None
) -> pd.DataFrame:
    """`holds` is empty where the run cannot judge. `data_objection` says why prices cannot."""
    values = {name: row["paper"] for name, row in published.items()}
    groups = (
        ("known systems", method.CLAIMS, None),
        ("prices", [*application.CLAIMS, *design.CLAIMS], data_objection),
    )
    rows = [
        [
            *(claim.claim, claim.section, claim.paper.format_map(values)),
            *(*_judged(claim, results, objection), evidence, claim.rule),
        ]
        for evidence, claims, objection in groups
        for claim in claims
    ]
    return pd.DataFrame(rows, columns=COLUMNS)
