"""Each answer of the checklist goes both ways, and the event study equals a plain loop."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from aotlib.markets.checklist import answer_checklist, size_limits
from aotlib.markets.event_study import event_study
from helpers import noise

CLOCK, OBSERVABLE, AUDIT, TIMING, SIZE, DATING = range(6)


def rate(hits, trials, inflation=1):
    share = hits / trials
    return {"value": share, "se": inflation * np.sqrt(share * (1 - share) / trials), "n": trials}


def answers(t=(9, 0, 3, 0), dropped=None, size=(50, 1000), outside=(2.5, 3), percent=100):
    """`t` is the settlement channel's, its placebo's, the information channel's, its placebo's."""
    channels = pd.DataFrame(
        {"channel": np.repeat(["settlement", "information"], 2), "delay": [0, 1, 0, 1], "t": t}
    ).assign(sender="west", receiver="east", regime="crisis", p_shift=0.5)
    placebo = {"whole": {"redated": True, "familywise": rate(*size)}} if size else {}
    redating = {
        "external": dict(zip(("lowest_t", "highest_t"), outside, strict=True)),
        "posterior": {"percent_significant": percent},
    }
    return answer_checklist(channels, {"dropped": dropped or {}}, placebo, redating)


@pytest.mark.parametrize(
    ("question", "change", "expected"),
    [
        (CLOCK, {"t": (-2, 0, 0, 0)}, "yes"),
        (CLOCK, {"t": (1.9, 9, 9, 0)}, "no"),
        (AUDIT, {"dropped": {"unused": [2009]}}, "yes"),
        (AUDIT, {"dropped": {"east": [2009]}}, "no"),
        # Two placebos share the 5%, so the limit is 2.241.
        (TIMING, {"t": (9, 2.23, 3, 0)}, "yes"),
        (TIMING, {"t": (9, 0, 3, -2.25)}, "no"),
        (SIZE, {"size": (55, 1000)}, "yes"),
        (SIZE, {"size": (80, 1000)}, "no"),
        (SIZE, {"size": (5, 100)}, "undecided"),
        (SIZE, {"size": (0, 6)}, "undecided"),
        (SIZE, {"size": None}, "skipped"),
        (DATING, {"outside": (-3, -2)}, "yes"),
        (DATING, {"outside": (1.9, 3)}, "no"),
        (DATING, {"outside": (-3, 3)}, "no"),
        (DATING, {"percent": 94}, "no"),
    ],
)
def test_each_answer_follows_its_evidence(question, change, expected):
    assert answers(**change)[question]["answer"] == expected


def test_only_a_sender_that_matters_after_the_open_is_named():
    assert "west in crisis" in answers()[OBSERVABLE]["evidence"]
    assert "No sender" in answers(t=(9, 3, 1.9, 3))[OBSERVABLE]["evidence"]


@pytest.mark.parametrize(
    ("found", "hits", "trials"),
    [
        (rate(46, 1000), 46, 1000),
        (rate(0, 40), 0, 40),
        (rate(7, 7), 7, 7),
        (rate(48, 1000, inflation=2), 12, 250),
        (rate(48, 1000, inflation=0.5), 48, 1000),
    ],
)
def test_the_limits_are_exact_and_widen_for_dependent_trials(found, hits, trials):
    assert size_limits(found) == pytest.approx(binomtest(hits, trials).proportion_ci(0.9))


def test_the_event_study_equals_a_loop_over_rotations():
    x, entries = 5 * noise(300, 1)[:, 0], [60, 200]
    x[60:66] -= 10
    days = pd.bdate_range("2010", periods=300)

    def path(moved):
        z = np.roll(x, -moved) / x.std()
        return np.mean([z[e - 5 : e + 6] - z[e - 15 : e - 5].mean() for e in entries], axis=0)

    paths = np.array([path(moved) for moved in range(300)])
    study = event_study(pd.Series(x, days), days, [3, *entries, 298], 5, 10)
    assert study["events"] == 2 and study["after"]["mean"] < 0
    np.testing.assert_allclose(study["path"], paths[0])
    np.testing.assert_allclose(study["band"], np.percentile(paths, [2.5, 97.5], axis=0))
    for name, means in (("before", paths[:, :5].mean(1)), ("after", paths[:, 5:].mean(1))):
        expected = {"mean": means[0], "p": np.mean(np.abs(means) >= abs(means[0]))}
        assert study[name] == pytest.approx(expected)
