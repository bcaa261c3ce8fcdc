"""The stress factor, the probability of crisis, and the episodes taken."""

import numpy as np
from matplotlib.figure import Figure

from aotlib.exhibits.lookup import Results
from aotlib.report.style import GREY, panels
from aotlib.report.time_plots import legend_above, shade_regimes, time_axis, times


def draw(results: Results) -> Figure:
    found = results["regimes/regimes.json"]
    stamps, hmm = found["stamps"], found["hmm"]
    x = times(stamps)
    episodes = [
        {"regime": regime, "start": stamps[start], "end": stamps[stop - 1]}
        for regime, spans in found["rows"].items()
        for start, stop in spans
    ]
    figure, axes = panels(2.9 if hmm else 1.3, 2 if hmm else 1, sharex=True)
    axes = np.atleast_1d(axes)
    if hmm:
        axes[0].plot(x, hmm["stress"], color=GREY, linewidth=0.3)
        axes[1].plot(x, hmm["model"]["p_crisis"], color="black", linewidth=0.5)
        axes[0].set_ylabel("stress factor (s.d.)")
        axes[1].set_ylabel("probability of crisis")
    else:
        axes[0].plot([x.min(), x.max()], [0, 0], color=GREY, label="the record")
        axes[0].set_yticks([])
    for own in axes:
        shade_regimes(own, episodes)
    time_axis(axes[-1], x)
    axes[0].margins(x=0)
    legend_above(axes[0])
    return figure
