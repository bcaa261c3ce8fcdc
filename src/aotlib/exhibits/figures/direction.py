"""Two systems with one stationary law, and each sample against its own reversals."""

import numpy as np
from matplotlib.figure import Figure

from aotlib.exhibits.lookup import Results
from aotlib.report.cell_plots import null_distribution
from aotlib.report.style import numbers, panels


def draw(results: Results) -> Figure:
    figure, axes = panels(5, 2, 2, width=6, height_ratios=[1.7, 1])
    for column, name in enumerate(("reversible", "circulating")):
        own, (top, bottom) = results["simulations/direction.json"][name], axes[:, column]
        fine, coarse = (
            np.stack(np.meshgrid(*[np.linspace(-2.6, 2.6, k)] * 2), -1) for k in (90, 11)
        )
        density = np.exp(-((fine @ np.linalg.inv(own["S"])) * fine).sum(-1) / 2)
        top.contourf(*fine.T, density.T, np.linspace(0.04, 1, 7), cmap="Blues", alpha=0.6)
        step = coarse @ numbers(own["Phi"]).T - coarse
        top.quiver(*coarse.T, *step.T, angles="xy", scale_units="xy", scale=2, width=0.004)
        top.set(aspect="equal", xlabel="series 1 (s.d.)", ylabel="series 2 (s.d.)")
        top.set_title(f"({'ab'[column]}) {name.capitalize()}")
        null_distribution(bottom, *np.histogram(own["null"], 30), own["observed"])
        bottom.set_title(f"({'cd'[column]}) One sample: p = {own['p']['value']:.3f}")
    axes[1, 0].legend()
    return figure
