"""The magnitude by regime and scale, the largest flows, and the information channel."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aotlib.exhibits.lookup import Results
from aotlib.report.cell_plots import by_scale
from aotlib.report.style import label, numbers, panels, regime_colours, show_skipped


def _channel(axes: Axes, design: Mapping[str, Any], colours: Mapping[str, str]) -> None:
    channels = {own["regime"]: own["information"] for own in design["regimes"]}
    found = {regime: own for regime, own in channels.items() if "skipped" not in own}
    axes.set_title("(c) After the open")
    if not found:
        show_skipped(axes, next(iter(channels.values()))["skipped"], 26)
        return
    heights = [own["nats"] for own in found.values()]
    bars = axes.bar([label(r) for r in found], heights, 0.6, color=[colours[r] for r in found])
    axes.bar_label(bars, [f"p = {own['p_shift']:.3f}" for own in found.values()], size=7, padding=2)
    sender = next(iter(found.values()))["sender"]
    axes.set(ylabel="information channel (nats)", ylim=(0, 1.15 * max(heights)))
    axes.set_xlabel(f"{label(sender)} → {label(design['receiver'])}")


def draw(results: Results) -> Figure:
    figure, (size, flows, channel) = panels(2.6, 1, 3, width_ratios=[1.25, 1, 0.9])
    cells, summary = results["application/cells.csv"], results["application/summary.json"]
    colours = regime_colours([cell["regime"] for cell in cells])
    margins = 1.96 * numbers([cell["sigma_crossfit_se"] for cell in cells])
    by_scale(size, cells, "sigma_crossfit", margins.tolist())
    size.set_title("(a) Cross-fitted magnitude")

    largest, cell = summary["largest_flows"], summary["dominant"]
    names = [f"{label(own['sender'], 14)} →\n{label(own['receiver'], 14)}" for own in largest]
    flows.barh(range(len(names)), [own["q"] for own in largest], 0.6, color=colours[cell["regime"]])
    flows.set_yticks(range(len(names)), names, size=7)
    flows.invert_yaxis()
    flows.set(xlabel="flow q (correlation units)")
    flows.set_title(f"(b) Flows, {label(cell['regime'], 12)} {cell['scale']}")
    _channel(channel, results["design/summary.json"], colours)
    return figure
