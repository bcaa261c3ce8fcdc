"""The market's flows by date and by closing time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aotlib.exhibits.lookup import Results
from aotlib.report.style import BLUE, TEXT_WIDTH, VERMILION, label, show_skipped

CLOCKS = {"dates": ("By date", VERMILION), "closes": ("By closing time", BLUE)}


def _matrix(axes: Axes, flows: list[dict[str, Any]], order: list[str], alpha: float) -> Any:
    q, signs = np.zeros((2, len(order), len(order)))
    for flow in flows:
        at = order.index(flow["sender"]), order.index(flow["receiver"])
        q[at], signs[at] = flow["q"], flow["sign"] * (flow["p_adjusted"] <= alpha)
    for sign, marker in ((1, "+"), (-1, "_")):
        rows, columns = np.nonzero(signs == sign)
        axes.plot(columns, rows, "o", color="white", markersize=4.2, mew=0)
        axes.plot(columns, rows, marker, color="black", markersize=3, mew=0.6)
    names = [label(name, 12) for name in order]
    axes.set_xticks(range(len(order)), names, rotation=90, size=6)
    axes.set_yticks(range(len(order)), names, size=6)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(True)
    axes.set_xlabel("receiver")
    return axes.imshow(q, cmap="Blues", vmin=0)


def _norms(axes: Axes, cells: list[dict[str, Any]]) -> None:
    regimes = list(dict.fromkeys(cell["regime"] for cell in cells))
    for shift, (clock, (name, colour)) in zip((-0.2, 0.2), CLOCKS.items(), strict=True):
        own = [cell for cell in cells if cell["clock"] == clock]
        at = [regimes.index(cell["regime"]) + shift for cell in own]
        axes.barh(at, [cell["norm"] for cell in own], 0.36, color=colour, label=name)
        for y, cell in zip(at, own, strict=True):
            text = f"  p = {cell['p']:.2g}, {cell['survivors']} of {cell['pairs']} pairs"
            axes.text(max(cell["norm"], cell["null_norm"]), y, text, va="center", size=7)
        nulls = [cell["null_norm"] for cell in own]
        mean = axes.scatter(nulls, at, marker="|", color="black", s=70, zorder=3)
    mean.set_label("Mean under the null")
    axes.set_yticks(range(len(regimes)), [label(regime) for regime in regimes])
    axes.set_xlim(0, 1.5 * max(max(cell["norm"], cell["null_norm"]) for cell in cells))
    axes.invert_yaxis()
    axes.set_xlabel("norm of the flows")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set_title("(c) All flows together")


def draw(results: Results) -> Figure:
    summary, flows = results["clocks/summary.json"], results["clocks/flows.csv"]
    if "skipped" in summary:
        figure = Figure(figsize=(TEXT_WIDTH, 1.5))
        show_skipped(figure.subplots(), summary["skipped"], 70)
        return figure
    sent: dict[str, float] = {}
    for flow in flows:
        for end, sign in (("sender", 1), ("receiver", -1)):
            sent[flow[end]] = sent.get(flow[end], 0) + sign * flow["q"] * (flow["clock"] == "dates")
    order = sorted(sent, key=lambda name: -sent[name])
    figure = Figure(figsize=(TEXT_WIDTH, 5.4))
    grid = figure.add_gridspec(2, height_ratios=[2, 1])
    upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    pair = upper.subplots(1, 2, sharey=True)
    for axes, letter, (clock, (name, _)) in zip(pair, "ab", CLOCKS.items(), strict=True):
        own = [flow for flow in flows if flow["clock"] == clock]
        image = _matrix(axes, own, order, summary["alpha"])
        image.set_clim(0, max(flow["q"] for flow in flows))
        axes.set_title(f"({letter}) {name}")
    pair[0].set_ylabel("sender")
    upper.colorbar(image, ax=pair, shrink=0.7, label="flow")
    _norms(lower.subplots(), summary["cells"])
    return figure
