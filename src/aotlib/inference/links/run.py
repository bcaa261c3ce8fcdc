"""The link test: leaders and direct links in every regime, each adjusted as one family."""

from numbers import Real
from typing import Any

import numpy as np

from aotlib.core.checks import whole_number
from aotlib.core.lagged import scaled_regime
from aotlib.core.record import Record, as_record
from aotlib.core.types import Array, Regimes
from aotlib.errors import InputError
from aotlib.inference.links.covariances import (
    covariances,
    default_lags,
    episode_lengths,
    lags_that_fit,
)
from aotlib.inference.links.evidence import Candidate, Columns, examine
from aotlib.inference.links.leaders import Leads, find_leads
from aotlib.inference.links.result import Leader, Link, LinkTest
from aotlib.inference.links.selection import select_terms

MAX_LAGS = 500


def link_test(
    X: Any, lags: int | None = None, *, regimes: Regimes | None = None, alpha: float = 0.05
) -> LinkTest:
    """Order the series from earliest to latest, and find the direct links between them.

    `X` is a raw table, a list of episodes or trials, or a Record, and may have gaps. `lags` is the
    largest delay to try; None chooses it from the record's size. No answer depends on a series'
    sign, units or position, and nothing is random.
    """
    record = as_record(X, regimes, lenient=True).with_several_series()
    if not (isinstance(alpha, Real) and 0 < alpha < 1):
        raise InputError(f"alpha must lie between 0 and 1, not {alpha!r}.")
    if lags is not None:
        lags = whole_number("lags", lags, 1, MAX_LAGS)
    n = len(record.names)
    reach = {}
    for regime in record.regimes:
        lengths = episode_lengths(record, regime)
        reach[regime] = min(lags, lags_that_fit(lengths)) if lags else default_lags(lengths, n)
    leads = {regime: find_leads(record, regime, reach[regime]) for regime in reach}
    pairs = n * (n - 1) * len(reach)
    candidates = [
        (regime, candidate)
        for regime in reach
        for candidate in _candidates(record, regime, reach[regime], leads[regime], alpha / pairs)
    ]
    links = _links(record, candidates, pairs, alpha)
    return LinkTest(_leaders(record, leads), links, max(reach.values()), [], alpha)


def holm(p: Array) -> Array:
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def _leaders(record: Record, leads: dict[str, Leads]) -> list[Leader]:
    p = np.array([lead.p for lead in leads.values()])
    # Two series have one lead between them, and so one test.
    tests = p[:, :1] if p.shape[1] == 2 else p
    adjusted = np.broadcast_to(holm(tests.ravel()).reshape(tests.shape), p.shape)
    names = record.names
    return [
        Leader(regime=regime, series=names[k], lead=float(means[k]), p_adjusted=float(row[k]))
        for (regime, lead), row in zip(leads.items(), adjusted, strict=True)
        for means in [lead.means]
        for k in np.argsort(-means, kind="stable")
    ]


def _candidates(
    record: Record, regime: str, lags: int, leads: Leads, level: float
) -> list[Candidate]:
    models = {
        receiver: terms
        for receiver, terms in enumerate(select_terms(covariances(record, regime, lags)))
        if any(series != receiver for series, _ in terms)
    }
    if not models:
        return []
    columns = Columns(scaled_regime(record, regime, lags), lags)
    return [
        candidate
        for receiver, terms in models.items()
        for candidate in examine(columns, receiver, terms, level)
        if leads.matrix[candidate.sender, receiver] > 0
    ]


def _links(
    record: Record, candidates: list[tuple[str, Candidate]], pairs: int, alpha: float
) -> list[Link]:
    forwards = holm(np.array([candidate.p_forwards for _, candidate in candidates]))
    names, order = record.names, list(record.regimes)
    links = [
        Link(
            regime=regime,
            sender=names[candidate.sender],
            receiver=names[candidate.receiver],
            lag=candidate.lag,
            sign=candidate.sign,
            strength=candidate.strength,
            p_adjusted=max(candidate.p_predicts * pairs, float(p)),
        )
        for (regime, candidate), p in zip(candidates, forwards, strict=True)
        if p <= alpha
    ]
    return sorted(links, key=lambda link: (order.index(link["regime"]), -link["strength"]))
