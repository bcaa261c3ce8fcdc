"""The magnitude by regime and scale, the largest flows, and the information channel."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aotlib.exhibits.lookup import Results
from aotlib.report.style import GREY, NATS, label, numbers, panels, regime_colours, show_skipped

Row = Mapping[str, Any]
SIGNS = {1: " (+)", -1: " (−)", None: ""}


def _magnitudes(axes: Axes, cells: Sequence[Row], colours: Mapping[str, str]) -> None:
    scales = list(dict.fromkeys(cell["scale"] for cell in cells))
    for k, (regime, colour) in enumerate(colours.items()):
        own = [cell for cell in cells if cell["regime"] == regime]
        x = numbers([scales.index(cell["scale"]) for cell in own])
        x += 0.5 * ((k + 0.5) / len(colours) - 0.5)
        centred, low, high, crossfit = (
            numbers([cell[f"sigma_{key}"] for cell in own])
            for key in ("centred", "centred_low", "centred_high", "crossfit")
        )
        axes.vlines(x, low, high, color=colour, linewidth=1)
        axes.plot(x, centred, "os^Dv"[k % 5], color=colour, label=label(regime, 14))
        axes.plot(x, crossfit, "x", color=colour, alpha=0.6, markeredgewidth=0.8)
    axes.plot([], [], "x", color=GREY, markeredgewidth=0.8, label="cross-fit (biased)")
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set_xticks(range(len(scales)), scales)
    axes.set(xlim=(-0.5, len(scales) - 0.5), xlabel="scale", ylabel=NATS)
    axes.set_title("(a) Centred magnitude")
    axes.legend(loc="upper left", handletextpad=0.2, borderaxespad=0.1)


def _flows(axes: Axes, summary: Row, colours: Mapping[str, str]) -> None:
    largest, cell = summary["largest_flows"], summary["dominant"]
    names = [
        f"{label(own['sender'], 14)} →\n{label(own['receiver'], 14)}" + SIGNS[own.get("sign")]
        for own in largest
    ]
    sizes = [abs(own["q"]) for own in largest]
    axes.barh(range(len(names)), sizes, 0.6, color=colours[cell["regime"]])
    axes.set_yticks(range(len(names)), names, size=7)
    axes.invert_yaxis()
    axes.set(xlabel="flow (correlation units)")
    axes.set_title(f"(b) Flows, {label(cell['regime'], 12)} {cell['scale']}")


def _channel(axes: Axes, design: Row, colours: Mapping[str, str]) -> None:
    channels = {own["regime"]: own["information"] for own in design["regimes"]}
    found = {regime: own for regime, own in channels.items() if "skipped" not in own}
    axes.set_title("(c) After the open")
    if not found:
        show_skipped(axes, next(iter(channels.values()))["skipped"], 26)
        return
    heights = [own["nats"] for own in found.values()]
    bars = axes.bar([label(r) for r in found], heights, 0.6, color=[colours[r] for r in found])
    axes.bar_label(bars, [f"t = {own['t']:z.1f}" for own in found.values()], size=7, padding=2)
    sender = next(iter(found.values()))["sender"]
    axes.set(ylabel="information channel (nats)", ylim=(0, 1.15 * max(heights)))
    axes.set_xlabel(f"{label(sender)} → {label(design['receiver'])}")


def draw(results: Results) -> Figure:
    figure, (size, flows, channel) = panels(2.6, 1, 3, width_ratios=[1.25, 1, 0.9])
    cells = results["application/cells.csv"]
    colours = regime_colours([cell["regime"] for cell in cells])
    _magnitudes(size, cells, colours)
    _flows(flows, results["application/summary.json"], colours)
    _channel(channel, results["design/summary.json"], colours)
    return figure
