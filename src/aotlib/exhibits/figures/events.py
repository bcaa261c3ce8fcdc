"""Geopolitical risk around the entries into crisis."""

from matplotlib.figure import Figure

from aotlib.exhibits.lookup import Results
from aotlib.report.style import GREY, PALE, VERMILION, panels, show_skipped
from aotlib.report.time_plots import legend_above


def draw(results: Results) -> Figure:
    study = results["design/events.json"]
    figure, axes = panels(1 if "skipped" in study else 2.4, width=5.2)
    if "skipped" in study:
        show_skipped(axes, study["skipped"], 70)
        return figure
    days = study["offsets"]
    axes.fill_between(
        days, *study["band"], color=PALE, alpha=0.6, lw=0, label="95% of shifted dates"
    )
    axes.plot(days, study["path"], color=VERMILION, label=f"mean of {study['events']} entries")
    axes.axvline(0, color=GREY, linestyle=":", linewidth=0.9)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(xlabel="weekdays from crisis entry", ylabel="risk above baseline (s.d.)")
    axes.margins(x=0)
    legend_above(axes)
    return figure
