"""Invented result files in which every claim of the paper holds."""


def mean(value, se=0.01):
    return {"value": value, "se": se, "n": 400}


def _systems():
    cell = {"ratio": mean(1.0), "plugin": mean(1.0), "crossfit": mean(0.0)}
    curve = [{"sigma": k / 10, "power": mean(power)} for k, power in enumerate((0.05, 0.5, 1.0))]
    noise = {"system": "white", "noise": "gaussian", "scale": "D4", "crossfit": mean(0.02)}
    return {
        "laboratory/population.json": {
            "correlation_gap": 1e-16,
            "systems": {
                "A": {"q_norm": 0.0, "transfer_entropy": 0.01, "connectedness": 10.0},
                "B": {"q_norm": 0.2},
                "C": {"sigma": 0.6},
            },
        },
        "laboratory/theory.json": {
            "discrete": 0.18,
            "exact_divergence": 0.19,
            "invariance": {"largest_change": 1e-12},
        },
        "laboratory/scoreboard.json": {
            "A": {"linear": mean(0.08), "granger": mean(1.0)},
            "D": {"linear": mean(0.05), "feature": mean(1.0)},
        },
        "simulations/grid.json": {"cells": [cell]},
        "simulations/coverage.json": {"coverage": mean(0.94)},
        "simulations/bootstrap.json": {"centre": mean(2), "plugin": mean(2.2), "crossfit": mean(1)},
        "simulations/power.json": {"curve": curve}
        | dict(zip(("zero", "middle", "top"), curve, strict=True)),
        "simulations/size.json": {"linear": mean(0.05)},
        "sampling/sampling.json": {
            "aliasing": {"transition_gap": 1e-14},
            "visibility": {"q_norm": [0.02, 0.15, 0.001]},
            "aggregation": {"fast": {"2": 0.6}, "slow": {"2": 1.2}},
        },
        "validation/centred.json": {"cases": [noise]},
        "validation/shift.json": {
            "cases": [{"volatility": "drifting", "paper": {"size": mean(0.05)}}]
        },
        "validation/links.json": {
            "paper_reading": {"backwards_if_positive": mean(0), "backwards_if_negative": mean(0)}
        },
    }


def _regime(name):
    return {
        "regime": name,
        "settlement": {"t": 12.0},
        "after_settlement": {"t": 1.0},
        "information": {"sender": "dax", "nats": 0.04, "t": 3.0},
        "attribution": {"senders": {"dax": {"t": 3.0}, "spy": {"t": 0.5}}},
        "anatomy": {"beta": 0.1, "t": 1.0, "tail_beta": 0.3, "tail_t": 3.0},
    }


def _prices():
    cells = [
        {"regime": regime, "scale": scale, "p": p, "p_adjusted": p, "sigma_plugin": 10.0}
        | {"sigma_crossfit": size, "sigma_crossfit_se": 1.0}
        for regime, size in (("crisis", 4.0), ("calm", 3.0))
        for scale, p in (("D1", 0.01), ("D2", 0.01), ("D3", 0.1), ("D4", 0.2))
    ]
    flows = [
        {"regime": regime, "scale": "D2", "sender": sender, "receiver": "nikkei225", "q": q}
        for regime in ("crisis", "calm")
        for sender, q in (("dax", 0.3), ("sp500", 0.5), ("tsx", 0.2))
    ]
    channel = {"sender": "dax", "regime": "crisis", "channel": "information"}
    crisis_d2 = {"regime": "crisis", "scale": "D2"}
    return {
        "application/cells.csv": cells,
        "application/flows.csv": flows,
        "application/summary.json": {
            "crisis_minus_calm": [
                {"scale": "D2", "estimator": "sigma_crossfit", "difference": 1.0, "se": 1.4}
            ]
        },
        "clocks/flows.csv": [
            {"clock": clock, "p_adjusted": p}
            for clock, found in (("dates", 3), ("closes", 1))
            for p in [0.01] * found + [0.5] * (4 - found)
        ],
        "design/calibration.json": crisis_d2
        | {"truth": 10.0, "plugin": mean(16.0), "crossfit": mean(10.0), "coverage": mean(0.95)},
        "design/attenuation.json": {"observed": 0.5, "predicted": 0.2},
        "design/sensitivity.csv": [
            crisis_d2 | {"variant": "fold_length 25", "sigma_crossfit": 4.9},
            crisis_d2 | {"variant": "stress factor other", "sigma_crossfit": 9.0},
        ],
        "design/summary.json": {"regimes": [_regime("crisis"), _regime("calm")]},
        "design/alternatives.json": {"regime_switch": {"difference": 0.3, "t": 3.0}},
        "design/redating.json": {
            "external": {"lowest_t": 3.0, "highest_t": 4.0},
            "posterior": {"percent_significant": 100},
        },
        "design/channels.csv": [channel | {"delay": 0, "t": 3.0}, channel | {"delay": 1, "t": 1.0}],
        "design/placebo.json": {"whole": {"familywise": mean(0.05)}},
        "design/checklist.json": {
            "questions": [{"question": "Does the whole procedure keep its size?", "answer": "yes"}]
        },
        "design/events.json": {"before": {"mean": 0.1, "p": 0.5}, "after": {"mean": 0.1, "p": 0.5}},
    }


def claimed_world():
    return _systems() | _prices()
