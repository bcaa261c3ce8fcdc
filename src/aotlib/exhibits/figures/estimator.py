"""Bias, power and size."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from aotlib.core.types import Array
from aotlib.exhibits.lookup import Results
from aotlib.report.style import BLUE, GREY, NATS, VERMILION, numbers, panels


def _with_margins(estimates: list[dict[str, Any]]) -> tuple[Array, Array]:
    values, errors = (numbers([own.get(key) for own in estimates]) for key in ("value", "se"))
    return values, 1.96 * errors


def draw(results: Results) -> Figure:
    figure, (bias, power, size) = panels(2.5, 1, 3)
    cells = results["simulations/grid.json"]["cells"]
    load = numbers([cell["load"] for cell in cells])
    line = np.geomspace(load.min(), load.max())
    bias.plot(line, line, "--", color=GREY, linewidth=0.8, label="$n^2/T$")
    bias.plot(load, [c["plugin"]["value"] for c in cells], "o", color=VERMILION, label="plug-in")
    crossfit = [cell["crossfit"]["value"] for cell in cells]
    bias.plot(load, crossfit, "s", color=BLUE, mfc="none", label="cross-fit")
    bias.set(xscale="log", xlabel="$n^2/T$", ylabel=f"mean estimate ({NATS})")
    bias.set_title("(a) Bias at zero truth")
    bias.legend()

    curve = results["simulations/power.json"]["curve"]
    rates = _with_margins([point["power"] for point in curve])
    power.errorbar([point["sigma"] for point in curve], *rates, fmt="o-", color=BLUE)
    power.set(xlabel=f"truth ({NATS})", ylabel="rejection rate", title="(b) Power", ylim=(0, 1.04))

    names = {"linear": "linear", "feature": "features,\nall", "feature_cross": "features,\ncross"}
    values, margins = _with_margins([results["simulations/size.json"][key] for key in names])
    size.errorbar(list(names.values()), values, margins, fmt="o", color=BLUE)
    size.set(xlim=(-0.5, 2.5), ylim=(0, max(0.12, 1.1 * (values + margins).max())))
    size.set(xlabel="statistic", ylabel="rejection rate", title="(c) Size under GARCH")
    for axes in (power, size):
        axes.axhline(0.05, color=GREY, linestyle=":", linewidth=0.9, label="nominal 5%")
    size.legend()
    return figure
