"""Against the values of a separate plain-loop implementation on the reference prices."""

import numpy as np
import pytest

from helpers import SHARED, needs_shared
from runs.project import Project, copy_checkout

pytestmark = needs_shared


@pytest.fixture(scope="module")
def project(tmp_path_factory, python):
    project = Project(copy_checkout(tmp_path_factory.mktemp("real")), python)
    files = (
        "application/cells.csv",
        "design/channels.csv",
        "design/redating.json",
        "data/screens.csv",
    )
    project.run(*(f"results/{file}" for file in files), data=str(SHARED / "market"))
    return project


def test_episodes(project):
    episodes = project.table("regimes/episodes.csv")
    assert (episodes["start"] + ".." + episodes["end"]).tolist() == [
        *("2008-01-15..2009-12-07", "2011-07-29..2011-12-20", "2020-02-24..2020-06-16"),
        *("2022-04-20..2022-06-15", "2022-08-30..2022-12-16", "2016-11-15..2019-12-09"),
    ]
    assert not project.table("data/screens.csv").query("series == 'ftse100'")["passed"].any()


def test_cells(project):
    reference = [
        [1.724, 3.048, 1.697, 1.155, 1.336, 1.887, 1.332, 0.998],
        [3.71, 8.90, 14.80, 34.13, 3.25, 7.45, 11.76, 25.60],
        [1.08, 3.11, 5.79, 13.11, 0.84, 3.26, 4.05, 10.56],
    ]
    cells = project.table("application/cells.csv")
    np.testing.assert_allclose(
        cells[["q_norm", "sigma_plugin", "sigma_crossfit"]].T, reference, rtol=0.02
    )
    flows = project.table("application/flows.csv").query("regime == 'crisis' and scale == 'D2'")
    assert flows.loc[flows["q"].idxmax(), ["sender", "receiver"]].tolist() == ["sp500", "nikkei225"]


def test_channels(project):
    channels = project.table("design/channels.csv").query("delay == 0 and regime == 'crisis'")
    rows = channels.set_index(["sender", "channel"]).loc[
        [("spy", "settlement"), ("dax", "information"), ("cac40", "information")]
    ]
    np.testing.assert_allclose(rows["nats"], [0.2787, 0.0496, 0.0190], rtol=0.02)
    np.testing.assert_allclose(rows["t"], [13.7, 3.62, 2.96], rtol=0.05)
    assert rows["n_obs"].tolist()[:2] == [728, 738]
    crisis = project.json("design/summary.json")["regimes"][0]
    t = [sender["t"] for sender in crisis["attribution"]["senders"].values()]
    t += [crisis["anatomy"]["tail_t"]]
    t += [own["t"] for own in project.json("design/redating.json")["external"]["datings"]]
    np.testing.assert_allclose(t, [3.61, 0.61, 2.58, 3.32, 3.35, 3.81, 3.57], rtol=0.05)
