"""How many planted links the link test finds, turns round and invents, beside the sign of Q."""

from dataclasses import asdict
from typing import Any

import numpy as np

from aotlib.core.episodes import standardise
from aotlib.core.moments import antisymmetric, lagged_covariance
from aotlib.core.record import as_record
from aotlib.core.types import Array
from aotlib.inference.links import lead_matrix, link_test
from aotlib.studies.base import Rate, Runs, Study, mean, rate, rejections
from aotlib.systems.networks import NETWORKS, Planted


def _scores(x: Array, planted: Planted) -> dict[str, float]:
    record = as_record(x)
    column = {name: k for k, name in enumerate(record.names)}
    result = link_test(record)
    found = {
        (column[link["sender"]], column[link["receiver"]]): (link["lag"], link["sign"])
        for link in result.links
    }
    right = found.keys() & planted.keys()
    count = len(planted) or np.nan
    return {
        "found": len(right) / count,
        "backwards": sum(pair[::-1] in planted for pair in found) / count,
        "delay_and_sign": sum(found[k] == planted[k] for k in right) / (len(right) or np.nan),
        "any_false": len(found) > len(right),
        "leader_p": min(row["p_adjusted"] for row in result.leaders),
    }


def _readings(x: Array, planted: Planted) -> dict[str, float]:
    """Counts of the planted links whose direction the sign of Q, or of the lead, gets wrong."""
    senders, receivers = np.array(list(planted)).T
    negative = np.array([sign < 0 for _, sign in planted.values()])
    wrong = antisymmetric(lagged_covariance([standardise(x)]))[receivers, senders] < 0
    return {
        "negative": negative.sum(),
        "wrong_negative": (wrong & negative).sum(),
        "wrong_positive": (wrong & ~negative).sum(),
        "wrong_lead": (lead_matrix(as_record(x))[senders, receivers] < 0).sum(),
    }


def _share(events: Array, trials: Array) -> Rate:
    """A pooled rate, whose error allows for the links of one sample hanging together."""
    value = events.sum() / trials.sum()
    se = np.sqrt(((events - value * trials) ** 2).sum()) / trials.sum()
    return {"value": value, "se": se, "n": int(trials.sum()), "is_rate": True}


class Links(Study):
    def replicate(self, rng: np.random.Generator) -> dict[str, Any]:
        samples = {name: network.simulate(rng) for name, network in NETWORKS.items()}
        return _readings(*samples["plain"]) | {
            f"{name}/{score}": value
            for name, sample in samples.items()
            for score, value in _scores(*sample).items()
        }

    def summarise(self, runs: Runs) -> dict[str, Any]:
        cases = []
        for name, network in NETWORKS.items():
            case: dict[str, Any] = {"setting": name} | asdict(network)
            for score in ("found", "backwards", "delay_and_sign"):
                case[score] = mean(runs[f"{name}/{score}"]) if network.links else None
            case["any_false"] = rate(runs[f"{name}/any_false"])
            cases.append(case | {"any_leader": rejections(runs[f"{name}/leader_p"])})
        negative = runs["negative"]
        links = np.full(len(negative), NETWORKS["plain"].links)
        return {
            "cases": cases,
            "paper_reading": {
                "backwards": _share(runs["wrong_negative"] + runs["wrong_positive"], links),
                "backwards_if_positive": _share(runs["wrong_positive"], links - negative),
                "backwards_if_negative": _share(runs["wrong_negative"], negative),
            },
            "lead_backwards": _share(runs["wrong_lead"], links),
        }
