"""The paper's estimates for one set of episodes."""

from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np

from aotlib.core.episodes import standardise_each
from aotlib.core.magnitude import both_magnitudes, half_lives
from aotlib.core.moments import antisymmetric, covariance, lagged_covariance, net_flows
from aotlib.core.types import Array
from aotlib.inference.jackknife import deletions, standard_error

MOST_JACKKNIFE_BLOCKS = 20


class Estimates(TypedDict):
    n_obs: int
    q_norm: float
    q_norm_se: float
    sigma_plugin: float
    sigma_crossfit: float
    sigma_crossfit_se: float
    undefined_reason: str | None
    net_flows: Array
    net_flows_se: Array
    net_flows_margin: Array
    Q: Array
    half_lives: Array
    fold_length: int
    jackknife_length: int


def estimate_episodes(
    episodes: Sequence[Array], fold_length: int | None = None, jackknife_length: int | None = None
) -> Estimates:
    """The paper's estimator on filtered episodes, with jackknife errors."""
    from scipy.special import stdtrit

    rows = sum(map(len, episodes))
    fold = fold_length or min(50, max(max(map(len, episodes)) // 4, 1))
    block = jackknife_length or min(100, max(rows // 8, 2))

    def estimate(parts: Sequence[Array]) -> dict[str, Any]:
        scaled = standardise_each(parts)
        S, C = covariance(scaled), lagged_covariance(scaled)
        plugin, crossfit, reason = both_magnitudes(scaled, S, C, fold)
        Q = antisymmetric(C)
        readings = np.r_[np.linalg.norm(Q), crossfit, net_flows(Q)]
        return {"S": S, "C": C, "plugin": plugin, "reason": reason, "readings": readings}

    whole = estimate(episodes)
    kept = list(deletions(episodes, block, MOST_JACKKNIFE_BLOCKS))
    se, reason = np.full_like(whole["readings"], np.nan), whole["reason"]
    if len(kept) > 1:
        se = standard_error(np.array([estimate(parts)["readings"] for parts in kept]))
    if not reason and np.isnan(se[1]):
        reason = "the jackknife has too few blocks, or loses the magnitude when one is deleted"
    return {
        "n_obs": rows,
        "q_norm": whole["readings"][0],
        "q_norm_se": se[0],
        "sigma_plugin": whole["plugin"],
        "sigma_crossfit": whole["readings"][1],
        "sigma_crossfit_se": se[1],
        "undefined_reason": reason,
        "net_flows": whole["readings"][2:],
        "net_flows_se": se[2:],
        "net_flows_margin": se[2:] * stdtrit(max(len(kept) - 1, 1), 0.975),
        "Q": antisymmetric(whole["C"]),
        "half_lives": half_lives(whole["C"] @ np.linalg.pinv(whole["S"], hermitian=True)),
        "fold_length": fold,
        "jackknife_length": max(block, rows // MOST_JACKKNIFE_BLOCKS),
    }
