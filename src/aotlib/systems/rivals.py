"""The measures that circulation is compared with.

Each takes a user's panel, a list of episodes, or a `System` for its population value. In every
matrix, entry [i, j] runs from j to i.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from aotlib.core.checks import Labels, as_episodes, check_estimable, labelled, whole_number
from aotlib.core.moments import covariance, lagged_covariance
from aotlib.core.types import Array, Result
from aotlib.errors import InputError
from aotlib.systems.linear import System


def _centred(data: Any) -> tuple[list[Array], Labels]:
    episodes, labels = as_episodes(data)
    check_estimable(episodes, labels)
    return [x - x.mean(axis=0) for x in episodes], labels


def _system(data: Any) -> tuple[System, Labels]:
    if isinstance(data, System):
        return data, None
    episodes, labels = _centred(data)
    # Dividing both moments by the rows keeps the fitted system a valid one.
    rows = sum(map(len, episodes))
    C = lagged_covariance(episodes) * (rows - len(episodes)) / rows
    return System(covariance(episodes), C), labels


def correlation(data: Any) -> Any:
    system, labels = _system(data)
    scale = np.sqrt(np.diag(system.S))
    return labelled(system.S / np.outer(scale, scale), labels)


def mantegna_distance(data: Any) -> Any:
    return np.sqrt(2 * np.maximum(1 - correlation(data), 0))


def spanning_tree(data: Any) -> list[tuple[Any, Any]]:
    """The edges of the minimum spanning tree of Mantegna distances, by Prim's algorithm."""
    table = mantegna_distance(data)
    distance, names = np.asarray(table), list(getattr(table, "columns", range(len(table))))
    inside, edges = np.arange(len(distance)) == 0, []
    while not inside.all():
        crossing = np.where(np.outer(inside, ~inside), distance, np.inf)
        i, j = divmod(int(crossing.argmin()), len(distance))
        inside[j] = True
        edges.append((min(i, j), max(i, j)))
    return [(names[i], names[j]) for i, j in sorted(edges)]


def _squared_partial_correlation(later: Array, earlier: Array, C: Array) -> Array:
    """Of x_i(t + 1) with x_j(t) given x_i(t), from the variances of the first and S and C."""
    own, variance = np.diag(C)[:, None], np.diag(earlier)[:, None]
    left = (later[:, None] - own**2 / variance) * (variance.T - earlier**2 / variance)
    np.fill_diagonal(left, 1)
    squared = np.minimum((C - own * earlier / variance) ** 2 / left, 1 - 1e-16)
    np.fill_diagonal(squared, 0)
    return np.asarray(squared)


def transfer_entropy(data: Any) -> Any:
    """Gaussian transfer entropy at lag one, in nats."""
    system, labels = _system(data)
    squared = _squared_partial_correlation(np.diag(system.S), system.S, system.C)
    return labelled(-0.5 * np.log1p(-squared), labels)


@dataclass(frozen=True, repr=False)
class Granger(Result):
    """`p_adjusted` is Bonferroni's, over the ordered pairs. The diagonals are NaN."""

    F: Any
    p: Any
    p_adjusted: Any
    p_any: float

    def __repr__(self) -> str:
        return (
            f"Granger tests at lag one: smallest Bonferroni p = {self.p_any:.4g}\n"
            "Null for entry [i, j]: j's last value does not help to predict i. That is a question "
            "of prediction; a reversible system can fail it."
        )


def granger(data: Any) -> Granger:
    """The pairwise F tests on one lag, with a constant."""
    from scipy.special import fdtrc

    episodes, labels = _centred(data)
    later, earlier = (np.vstack([x[rows] for x in episodes]) for rows in (np.s_[1:], np.s_[:-1]))
    later, earlier = later - later.mean(axis=0), earlier - earlier.mean(axis=0)
    n, dof = later.shape[1], len(later) - 3
    if n < 2 or dof < 1:
        raise InputError("Granger tests need at least two series and five rows.")
    squared = _squared_partial_correlation(
        (later**2).sum(axis=0), earlier.T @ earlier, later.T @ earlier
    )
    F = dof * squared / (1 - squared)
    np.fill_diagonal(F, np.nan)
    p = fdtrc(1, dof, F)
    adjusted = np.minimum(p * n * (n - 1), 1)
    smallest = float(np.nanmin(adjusted))
    return Granger(labelled(F, labels), labelled(p, labels), labelled(adjusted, labels), smallest)


@dataclass(frozen=True, repr=False)
class Connectedness(Result):
    """In per cent. `shares[i, j]` is j's share of i's forecast error variance."""

    shares: Any
    net: Any
    total: float

    def __repr__(self) -> str:
        return (
            f"Connectedness: {self.total:.1f}% in all, largest net {np.abs(self.net).max():.1f}%\n"
            "A positive net share marks a transmitter, the opposite of a net flow's sign."
        )


def connectedness(data: Any, horizon: int = 10) -> Connectedness:
    """Diebold and Yilmaz's index, from the generalised variance decomposition of a VAR(1)."""
    system, labels = _system(data)
    steps = range(whole_number("horizon", horizon, 1))
    responses = [np.linalg.matrix_power(system.Phi, h) @ system.Sigma_eps for h in steps]
    # Each row's forecast error variance cancels when the row is normalised.
    shares = np.square(responses).sum(axis=0) / np.diag(system.Sigma_eps)
    shares = 100 * shares / shares.sum(axis=1, keepdims=True)
    net = shares.sum(axis=0) - shares.sum(axis=1)
    total = (shares.sum() - shares.trace()) / len(shares)
    return Connectedness(labelled(shares, labels), labelled(net, labels), float(total))
