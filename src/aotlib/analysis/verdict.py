"""The findings of an analysis in plain sentences."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from aotlib.analysis.document import Document, regimes_with_arrow
from aotlib.analysis.questions import answers_in

CAVEAT = (
    "An arrow is not yet a cause: staggered clocks, reporting delays or a common driver can "
    "make one without any transmission."
)
UNKNOWN_CLOSES = (
    "These are daily prices without closing times. Where markets close at different hours, the "
    "clocks alone could make this arrow. Give the times with --closes, as in "
    "--closes sp500=XNYS,nikkei=XTKS; in the workflow, see the target clocks."
)


def verdict_of(document: Document) -> list[str]:
    """The first line is the answer. The last say what was done unasked, and what could mislead."""
    lines = [
        line
        for _, question, answer in answers_in(document)
        for line in question.sentences(answer, document)
    ]
    return [*lines, *document.get("notes", []), CAVEAT]


def clock_warnings(document: Document) -> list[str]:
    found = regimes_with_arrow(document) or document.get("links")
    return [UNKNOWN_CLOSES] if found and document.get("daily_prices") else []


def verdict(
    cells: Sequence[Mapping[str, Any]], rolling: Mapping[str, Any] | None, alpha: float
) -> list[str]:
    """The verdict on the paper's cells alone, which are as in the JSON."""
    found = {"cells": list(cells), "unfiltered": [], "rolling": rolling, "episodes": []}
    return verdict_of(cast(Document, found | {"settings": {"alpha": alpha}}))
