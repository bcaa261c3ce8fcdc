"""Series that others determine: copies, average references, shares of a total."""

import numpy as np

from aotlib.core.episodes import standardise
from aotlib.core.record import Record, check_invertible
from aotlib.core.types import Array
from aotlib.errors import InputError, warn
from aotlib.records.stack import listed

NEAR_COPY = 0.995
"""The correlation of two series' changes above which they are one series."""
NEARLY_SINGULAR = 1e-3


def _sample(record: Record, regime: str) -> Array:
    """Changes from row to row at the regime's start, in which a level's trend does not count."""
    wanted, rows = max(1000, 4 * record.values.shape[1]), list[int]()
    for start, stop in record.regimes[regime]:
        rows += range(start + 1, min(stop, start + 1 + wanted))
        if len(rows) >= wanted:
            break
    later = np.array(rows)
    return record.values[later] - record.values[later - 1]


def _correlation(changes: Array) -> Array:
    z = standardise(changes)
    return z.T @ z / max(len(z) - 1, 1)


def _well_conditioned(correlation: Array) -> bool:
    try:
        np.linalg.cholesky(correlation - NEARLY_SINGULAR * np.eye(len(correlation)))
    except np.linalg.LinAlgError:
        return False
    return True


def _complete_changes(record: Record) -> Array:
    changes = np.diff(record.values, axis=0)
    changes[[start - 1 for start, _ in record.stretches[1:]]] = np.nan
    return changes[~np.isnan(changes).any(axis=1)][:4000]


def warn_of_redundancy(record: Record) -> None:
    """Say what cannot be told apart, where some series nearly determine another."""
    regime, names = next(iter(record.regimes)), np.array(record.names, dtype=object)
    changes = _complete_changes(record) if record.has_gaps else _sample(record, regime)
    if len(changes) < 20:
        return
    varies = (changes != changes[0]).any(axis=0)
    correlation, names = (
        _correlation(changes[:, varies] if not varies.all() else changes),
        names[varies],
    )
    first, second = np.nonzero(np.triu(np.abs(correlation) > NEAR_COPY, 1))
    if len(first):
        pairs = [f"{names[i]!r} and {names[j]!r}" for i, j in zip(first, second, strict=True)]
        more = f", and {len(pairs) - 4} more pairs" if len(pairs) > 4 else ""
        warn(
            f"Series {'; '.join(pairs[:4])}{more} are copies or near-copies, so which of two sends "
            "or receives cannot be told, and a direct link may be missed. Keep one of each "
            "(--columns)."
        )
    distinct = np.setdiff1d(np.arange(len(names)), second)
    correlation, names = correlation[np.ix_(distinct, distinct)], names[distinct]
    if len(changes) < 2 * len(names) or _well_conditioned(correlation):
        return
    values, vectors = np.linalg.eigh(correlation)
    weights = np.linalg.norm(vectors[:, values < NEARLY_SINGULAR], axis=1)
    involved = weights > 0.1 * weights.max()
    who = f"All {len(names)} series" if involved.all() else f"Series {listed(names[involved])}"
    warn(
        f"{who} are collinear or nearly so, as with an average reference, shares of a total, or a "
        "sum beside its parts. Each holds some of the others, so the leaders stand, but direct "
        "links cannot be told from indirect ones and net flows mean little."
    )


def why_not_invertible(record: Record, thorough: bool = False) -> str | None:
    """None if every regime's covariance has an inverse. A sound sample of it proves that."""
    if not thorough:
        samples = (_sample(record, regime) for regime in record.regimes)
        if all(_well_conditioned(_correlation(sample)) for sample in samples):
            return None
    try:
        check_invertible(record)
    except InputError as error:
        return str(error)
    return None
