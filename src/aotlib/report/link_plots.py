"""Plots of the main answer: the series, the leaders, the network and each link's correlation."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from aotlib.report.style import BLUE, GREY, PALE, VERMILION, label, numbers
from aotlib.report.time_plots import legend_above, shade_regimes, time_axis, times

Row = Mapping[str, Any]
SIGNS: dict[int, tuple[str, Any, str]] = {
    1: (BLUE, "-", "same direction (+)"),
    -1: (VERMILION, "--", "opposite direction (−)"),
}
MOST_SERIES_WITH_FULL_DELAYS = 8


def traces(axes: Axes, document: Row) -> None:
    """Each series on its own line and scale."""
    overview, episodes = document["overview"], document["episodes"]
    x = times(overview["stamps"])
    if (x[1:] < x[:-1]).any():
        # Trials that repeat their dates have no common calendar.
        x, episodes = numbers(overview["rows"]), []
    for row, trace in enumerate(overview["traces"].values()):
        y = numbers(trace)
        if np.isfinite(y).any():
            y = (y - np.nanmin(y)) / (np.nanmax(y) - np.nanmin(y) or 1)
        # A value between two gaps has no neighbour to draw a line to.
        dots = "." if np.isnan(y).mean() > 0.3 else ""
        axes.plot(x, row + 0.45 - 0.9 * y, color="#222222", linewidth=0.5, marker=dots, ms=1)
    axes.set_yticks(range(len(overview["traces"])), [label(name) for name in overview["traces"]])
    axes.set_ylim(len(overview["traces"]) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    shade_regimes(axes, episodes)
    time_axis(axes, x)
    if axes.get_legend_handles_labels()[0]:
        legend_above(axes)


def leaders(axes: Axes, rows: Sequence[Row], alpha: float) -> None:
    lead, p = (numbers([row[key] for row in rows]) for key in ("lead", "p_adjusted"))
    for chosen, colour, text in (
        ((p <= alpha) & (lead > 0), "#222222", f"early (adjusted p ≤ {alpha:g})"),
        ((p <= alpha) & (lead < 0), GREY, f"late (adjusted p ≤ {alpha:g})"),
        (~(p <= alpha), PALE, "may be chance"),
    ):
        if chosen.any():
            axes.barh(np.flatnonzero(chosen), lead[chosen], 0.7, color=colour, label=text)
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.set_yticks(range(len(rows)), [label(row["series"]) for row in rows])
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel="lead (← moves later, moves earlier →)")
    axes.legend(loc="lower right")


def early_to_late(links: Sequence[Row], by_lead: Sequence[str]) -> list[str]:
    """The linked series, each after its senders unless they form a loop, and else by lead."""
    import networkx as nx

    groups = nx.condensation(nx.DiGraph((link["sender"], link["receiver"]) for link in links))
    members = {k: sorted(own, key=by_lead.index) for k, own in groups.nodes(data="members")}
    order = nx.lexicographical_topological_sort(groups, lambda k: by_lead.index(members[k][0]))
    return [name for k in order for name in members[k]]


def network(axes: Axes, links: Sequence[Row], names: Sequence[str]) -> None:
    """Every series has its own row and column, so no two labels or links can be confused."""
    at, n = {name: k for k, name in enumerate(names)}, len(names)
    size = 8 if n <= 30 else 6.5 if n <= 60 else 5.5
    plain = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    for link in links:
        start, end = at[link["sender"]], at[link["receiver"]]
        colour, line, _ = SIGNS[link["sign"]]
        axes.plot([start, start], [start, end], color=PALE, linewidth=0.7, zorder=1)
        head = {"arrowstyle": "-|>", "mutation_scale": size, "shrinkA": 0, "shrinkB": size / 2}
        look = {"color": colour, "linestyle": line, "linewidth": 0.9 if n <= 30 else 0.6}
        axes.annotate("", (end, end), (start, end), arrowprops=head | look, zorder=2)
        full = n <= MOST_SERIES_WITH_FULL_DELAYS or link["lag"] is None
        delay = link["delay"].partition(" (")[0] if full else link["lag"]
        sign = "+" if link["sign"] > 0 else "−"
        text = f"{delay} ({sign})" if full else f"{delay}{sign}"
        axes.text(start, end, text, color=colour, size=size, ha="center", va="center", bbox=plain)
    axes.plot(range(n), range(n), "o", color="#222222", ms=size * 0.6, zorder=4)
    for name, k in at.items():
        above: dict[str, Any] = {
            "xytext": (size * 0.7, 0.2 * size),
            "textcoords": "offset points",
            "va": "center",
        }
        axes.annotate(label(name), (k, k), size=size, bbox=plain, zorder=3, **above)
    keys = [Line2D([], [], color=c, linestyle=line, label=t) for c, line, t in SIGNS.values()]
    axes.legend(handles=keys, loc="upper right")
    axes.set(xlim=(-0.5 - 0.02 * n, 1.15 * n - 0.5), ylim=(n - 0.5, -0.7), xticks=[], yticks=[])
    axes.set_xlabel("early → late")
    axes.spines["left"].set_visible(False)


def lagged_correlation(axes: Axes, link: Row, curve: Row) -> None:
    lags, values, band = (numbers(curve[key]) for key in ("lags", "correlation", "band"))
    axes.fill_between(lags, -band, band, color=PALE, alpha=0.6, linewidth=0)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.plot(lags, values, ".-", color="#222222", linewidth=0.8, ms=3)
    axes.axvline(link["lag"], color=SIGNS[link["sign"]][0], linestyle=SIGNS[link["sign"]][1])
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set_title(f"{label(link['sender'], 14)} → {label(link['receiver'], 14)}")
