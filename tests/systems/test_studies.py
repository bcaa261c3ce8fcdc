import numpy as np
import pytest
import yaml

from aotlib.io.results import json_text, plain
from aotlib.studies.base import load_study, mean, rejections, single_draw
from helpers import ROOT

CONFIG = yaml.safe_load((ROOT / "config.yaml").read_bytes())


def study(name, seed=1, **changes):
    return load_study(name, CONFIG["studies"][name] | changes, seed)


@pytest.mark.parametrize("name", ["grid", "scoreboard", "power", "pairs"])
def test_any_chunking_gives_the_same_bytes(name):
    def result(chunks, seed=1):
        own = [study(name, seed, replications=5) for _ in range(chunks)]
        rows = [row for k in range(chunks) for row in plain(own[k].run(k, chunks))]
        return json_text(own[0].collect(rows))

    assert result(1) == result(3)
    if name == "grid":
        assert result(1) != result(1, seed=2)


def test_the_bootstrap_centres_on_the_plug_in():
    own = study("bootstrap", replications=6, resamples=30)
    found = own.collect(own.run())
    assert found["centre"]["value"] == pytest.approx(found["plugin"]["value"], rel=0.15)
    assert found["centre"]["value"] > 1.4 * found["crossfit"]["value"]


def test_summaries():
    assert mean(np.array([1, 3, np.nan])) == {"value": 2, "se": pytest.approx(1), "n": 2}
    assert rejections(np.array([0.05, 0.2, 0.01, 0.9]))["se"] == 0.25
    drawn = single_draw(np.arange(1001.0)[::-1])
    assert [drawn[key] for key in ("value", "low", "high")] == [1000, 5, 995]
