"""Feature maps: transforms stacked beside a panel so that circulation sees nonlinear leads."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from aotlib.core.checks import as_panel, series_names
from aotlib.core.episodes import standardise
from aotlib.core.types import Array
from aotlib.errors import InputError

FeatureMap = Callable[[Array], Array]
Features = str | FeatureMap | Sequence[FeatureMap] | None
Basis = Callable[[Array], list[Array]]
"""From a standardised episode to its terms, each shaped like the episode."""

TAIL = 0.1


def _tails(z: Array) -> list[Array]:
    low, high = np.quantile(z, [TAIL, 1 - TAIL], axis=0)
    return [z, (z < low).astype(float), (z > high).astype(float)]


def _hermite_on_ranks(z: Array) -> list[Array]:
    import pandas as pd
    from scipy.special import ndtri

    score = ndtri(pd.DataFrame(z).rank().to_numpy() / (len(z) + 1))
    return [score, score * score - 1, score * (score * score - 3)]


BASES: dict[str, Basis] = {
    "linear": lambda z: [z],
    "squares": lambda z: [z, z * z],
    "absolute": lambda z: [z, np.abs(z)],
    "tails": _tails,
    "hermite": _hermite_on_ranks,
}


def as_basis(features: Features) -> Basis:
    """A named basis, or the series themselves followed by each of the caller's maps."""
    if features is None or isinstance(features, str):
        if (features or "linear") not in BASES:
            raise InputError(f"Unknown features {features!r}. Choose from {', '.join(BASES)}.")
        return BASES[features or "linear"]
    maps = [features] if callable(features) else list(features)
    if not all(map(callable, maps)):
        raise InputError(f"features must be functions, or one name from {', '.join(BASES)}.")
    return lambda z: [z, *(_mapped(function, z) for function in maps)]


def _mapped(function: FeatureMap, z: Array) -> Array:
    with np.errstate(all="ignore"):
        term = np.asarray(function(z.copy()), dtype=float)
    if term.shape != z.shape or not np.isfinite(term).all():
        raise InputError(
            f"The feature map {getattr(function, '__name__', function)} must return finite values "
            f"of its input's shape {z.shape}. Its input is standardised, so has negative values."
        )
    return term


def stack(episode: Array, basis: Basis) -> Array:
    """The basis terms of the standardised episode side by side, not yet standardised again."""
    return np.hstack(basis(standardise(episode)))


def commutes_with_reordering(episode: Array, basis: Basis) -> bool:
    """Whether shuffling rows only shuffles the features, as it does for a pointwise map."""
    order = np.random.default_rng(0).permutation(len(episode))
    return np.allclose(stack(episode[order], basis), stack(episode, basis)[order], 1e-9, 1e-9)


def links_two_series(n_series: int, n_columns: int) -> Array:
    """For each entry above the diagonal of a stacked panel's Q: does it join different series?"""
    rows, columns = np.triu_indices(n_columns, 1)
    return rows % n_series != columns % n_series


def feature_panel(X: Any, features: Features = "squares") -> Any:
    """One episode stacked with its features, every column standardised."""
    values, labels = as_panel(X)
    panel = standardise(stack(values, as_basis(features)))
    if labels is None:
        return panel
    import pandas as pd

    names = series_names(labels, len(labels))
    terms = range(panel.shape[1] // len(names))
    columns = [f"{name}:{term}" if term else name for term in terms for name in names]
    return pd.DataFrame(panel, index=X.index, columns=columns)
