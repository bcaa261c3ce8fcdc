from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from aotlib import DatingRule, cell_reversal_test
from aotlib.studies.base import grouped_rate, load_study
from aotlib.systems.garch import carry_through_holidays, with_random_signs
from helpers import assert_nominal, noise

PLACEBO = {
    "garch": {"omega": [0.1] * 3, "alpha": [0.1] * 3, "beta": [0.8] * 3, "correlation": np.eye(3)},
    "rows": 400,
    "holidays": [[20, 21, 300], [150], []],
    "winsorise": 0.001,
    "regimes": {"all": [(0, 400)]},
    "dating": None,
    "cells": ["all D1", "all D2"],
    "family": [True, False],
    "test": {"scales": 2, "block_length": 50},
}


def study(model=PLACEBO, **settings):
    return load_study("placebo", settings, 1, model)


def test_each_variant_takes_the_steps_that_it_names(monkeypatch):
    seen = []

    def watched(x, regimes, **options):
        seen.append((x, regimes, cell_reversal_test(x, regimes, **options)))
        return seen[-1][2]

    monkeypatch.setattr("aotlib.studies.placebo.cell_reversal_test", watched)
    returns = noise(400, 3)
    returns[100:250] *= 5
    model = PLACEBO | {
        "regimes": {"crisis": [(0, 150)], "calm": [(250, 400)]},
        "dating": vars(DatingRule(budget=140)),
        "family": [True, False] * 2,
        "test": {"scales": 2, "block_length": 20},
    }
    own = study(model, draws=99, restarts=1, signs=3)
    own.garch = SimpleNamespace(simulate=lambda *_: returns, omega=np.ones(3))
    found = own.replicate(own.generator(0))

    with_holidays = [bool(x[150, 1] == 0) for x, _, _ in seen]
    redated = [abs(regimes["crisis"][0][0] - 100) < 5 for _, regimes, _ in seen]
    assert with_holidays == [False, False, True, True, True, True]
    assert redated == [False, True, False, True, True, True]
    assert all(np.abs(x).max() < np.abs(returns).max() for x, _, _ in seen)
    for p, (_, _, test) in zip(
        [found["fixed"][-1], *found["whole"]], [seen[0], *seen[3:]], strict=True
    ):
        values = np.column_stack([test.observed, test.null])[
            [scale == "D1" for _, scale in test.cells]
        ]
        largest = stats.zmap(values, values[:, 1:], axis=1).max(axis=0)
        assert p == pytest.approx(np.mean(largest >= largest[0] - 1e-9))


def test_the_placebo_counts_rejections_by_cell_and_by_family():
    p = np.ones((11, 3))
    p[:1, 0], p[:4, 1], p[:2, 2], p[10] = 0.05, 0.01, 0.02, np.nan
    runs = {"fixed": p, "redated": p * np.nan, "holidays": np.ones((11, 3)), "whole": p[:, :2]}
    found = study().summarise(runs)
    fixed, whole = found["fixed"], found["whole"]
    assert (fixed["lowest"], fixed["highest"], fixed["familywise"]["value"]) == (0.1, 0.4, 0.2)
    assert fixed["pooled"]["value"] == whole["familywise"]["value"] == 0.25
    assert fixed["over_rejecting"] == ["all D2", "familywise"]
    assert (fixed["replications"], whole["records"], whole["replications"]) == (10, 10, 20)
    assert "skipped" in found["redated"] and found["holidays"]["highest"] == 0


def test_the_placebos_copies_reject_at_the_level_of_the_test():
    rows = study(replications=5, signs=30, draws=99).run()
    assert_nominal(np.ravel([row["whole"] for row in rows]))
    assert all(np.ptp(row["whole"]) > 0.8 for row in rows)


def test_copies_of_a_record_are_those_that_other_shocks_would_give():
    returns, traded = noise(40, 2), np.ones((40, 2), dtype=bool)
    traded[[3, 4, 20], 0] = traded[[5, 39], 1] = False
    carried = carry_through_holidays(returns, traded)
    copy = with_random_signs(carried, traded, np.random.default_rng(0))
    signs = np.sign((copy * carried).sum(axis=1, keepdims=True))
    np.testing.assert_allclose(copy, carry_through_holidays(signs * returns, traded), atol=1e-12)
    assert abs(signs.mean()) < 0.5


def test_repeating_a_trial_does_not_shrink_its_error():
    events = np.arange(20) < 5
    assert grouped_rate(np.tile(events, (7, 1)).T)["se"] == pytest.approx(stats.sem(events))
