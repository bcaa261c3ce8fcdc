"""The trading clock, and the receiver's day split at its open."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aotlib.exhibits.lookup import Results
from aotlib.report.style import BLUE, GREY, PALE, VERMILION, label, panels, show_skipped


def _clock(axes: Axes, summary: Mapping[str, Any]) -> None:
    sessions = summary["sessions_utc"]
    if not sessions:
        show_skipped(axes, next(reversed(summary["skipped"].values())))
        return
    opening = sessions[summary["receiver"]][0]
    # Each sender is drawn on the last day on which it closes before the receiver opens.
    days_back = {name: (close - opening) // 24 + 1 for name, (_, close) in sessions.items()}
    days_back[summary["receiver"]] = 0
    placed = {name: [t - 24 * days_back[name] for t in own] for name, own in sessions.items()}
    placed = dict(sorted(placed.items(), key=lambda item: item[1][1]))
    for row, (name, (start, end)) in enumerate(placed.items()):
        colour = VERMILION if name == summary["receiver"] else BLUE
        axes.barh(row, end - start, 0.55, start, color=colour)
    axes.axvline(opening, color=GREY, linestyle=":", linewidth=0.9)
    first, last = min(map(min, placed.values())), max(map(max, placed.values()))
    hours = range(int(first // 6) * 6, int(last // 6) * 6 + 7, 6)
    axes.set_xticks(hours, [f"{hour % 24:02d}:00" for hour in hours])
    axes.set_yticks(range(len(placed)), [label(name) for name in placed])
    axes.set(xlabel="time of day (UTC, January)", ylim=(len(placed) - 0.4, -0.6))


def _split(axes: Axes) -> None:
    for left, width, row, colour, text in (
        (0.8, 3.4, 2.2, BLUE, "sender's session"),
        (0, 6, 0, PALE, "overnight gap"),
        (6, 4, 0, VERMILION, "receiver's session"),
    ):
        axes.barh(row, width, 0.6, left, color=colour)
        ink = "black" if colour == PALE else "white"
        axes.text(left + width / 2, row, text, ha="center", va="center", color=ink)
    arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 1}
    axes.annotate("", (2.8, 0.3), (2.8, 1.9), arrowprops=arrow)
    axes.annotate("", (7.6, 0.3), (4.2, 2.1), arrowprops=arrow | {"linestyle": "--"})
    axes.text(2.6, 1.1, "settlement\nchannel", ha="right", va="center")
    axes.text(6.3, 1.5, "information channel,\ngiven the gap", va="center")
    axes.set_xticks([0, 6, 10], ["previous\nclose", "opening\nauction", "close"])
    axes.set(xlim=(-0.3, 10.3), ylim=(-0.4, 2.7), yticks=[])
    axes.spines["left"].set_visible(False)


def draw(results: Results) -> Figure:
    figure, (clock, split) = panels(2.3, 1, 2, width_ratios=[1, 1.3])
    _clock(clock, results["design/summary.json"])
    _split(split)
    clock.set_title("(a) The clock orders the sessions")
    split.set_title("(b) The receiver's day, split at its open")
    return figure
