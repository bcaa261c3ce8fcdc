"""The further questions on the application's data: time, lags and pairs."""

from matplotlib.figure import Figure

from aotlib.analysis.cells import leading_cell
from aotlib.exhibits.lookup import Results
from aotlib.report import cell_plots, time_plots
from aotlib.report.style import TEXT_WIDTH, label, show_skipped


def draw(results: Results) -> Figure:
    document = results["analysis.json"]
    cell, alpha = leading_cell(document["cells"]), document["settings"]["alpha"]
    name = f"{label(cell['regime'])} {cell['scale']}"
    figure = Figure(figsize=(TEXT_WIDTH, 6.2))
    grid = figure.add_gridspec(2, height_ratios=[1.3, 1])
    upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    (top, bottom), (lags, pairs) = upper.subplots(2, sharex=True), lower.subplots(1, 2)
    if document["rolling"]:
        time_plots.rolling(top, bottom, document)
    else:
        for axes in (top, bottom):
            show_skipped(axes, "there is no rolling window")
    if "lags" in cell:
        cell_plots.lags(lags, cell, alpha)
    else:
        show_skipped(lags, "no further lags were asked for")
    cell_plots.network(pairs, cell, alpha, size=6.5)
    pairs.text(0.5, 0, pairs.get_title("center"), ha="center", va="top", transform=pairs.transAxes)
    pairs.set_title("", loc="center")
    top.set_title("(a) Rolling magnitude")
    bottom.set_title("(b) Rolling net flows")
    lags.set_title(f"(c) Lags, {name}")
    pairs.set_title(f"(d) Pairs, {name}")
    return figure
