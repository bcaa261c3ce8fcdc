"""One self-contained HTML page for an analysis."""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from aotlib.analysis.cells import leading_cell
from aotlib.analysis.verdict import cell_name
from aotlib.report import cell_plots, time_plots
from aotlib.report.style import as_svg, label, numbers, panels, styled

MOST_NULL_PLOTS = 12


def _null_plots(cells: list[dict[str, Any]]) -> Figure:
    cells = cells[:MOST_NULL_PLOTS]
    columns = min(len(cells), 4)
    rows = -(-len(cells) // columns)
    figure, grid = panels(0.4 + 1.6 * rows, rows, columns, squeeze=False)
    for axes, cell in zip(grid.flat, cells, strict=False):
        null = cell["null"]
        cell_plots.null_distribution(axes, null["counts"], null["edges"], cell["q_norm"])
        axes.set_title(f"{label(cell_name(cell))}, p = {cell['p']:.3g}".lstrip(", "))
    for axes in grid.flat[len(cells) :]:
        axes.set_axis_off()
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def _plots(document: Mapping[str, Any], lead: dict[str, Any]) -> dict[str, Figure]:
    cells, n, alpha = document["cells"], len(document["series"]), document["settings"]["alpha"]
    plots = {"null": _null_plots(cells)}
    plots["net"], axes = panels(0.9 + 0.16 * min(n, cell_plots.MOST_BARS))
    cell_plots.net_flows(axes, lead)
    plots["heat"], axes = panels(min(2.6 + 0.12 * n, 6.2))
    cell_plots.heat_map(axes, lead)
    plots["network"], axes = panels(min(2.8 + 0.1 * n, 5.4))
    cell_plots.network(axes, lead, alpha)
    if len(cells) > 1:
        plots["scales"], axes = panels(2.5)
        high, centre = (
            numbers([c[k] for c in cells]) for k in ("sigma_centred_high", "sigma_centred")
        )
        cell_plots.by_scale(axes, cells, "sigma_centred", (high - centre).tolist())
    if "lags" in lead:
        plots["lags"], axes = panels(2.3)
        cell_plots.lags(axes, lead, alpha)
    if document["rolling"]:
        plots["rolling"], (top, bottom) = panels(3.8, 2, sharex=True)
        time_plots.rolling(top, bottom, document)
    return plots


def _figure(value: Any, spec: str = ".3g") -> str:
    return "–" if value is None else format(value, spec)


def html_report(
    document: Mapping[str, Any], links: Mapping[str, str] | None = None, notice: str = ""
) -> str:
    """`links` maps a title to a relative address beside the page."""
    lead = leading_cell(document["cells"])
    with styled():
        images = {
            name: f"data:image/svg+xml;base64,{b64encode(as_svg(figure)).decode()}"
            for name, figure in _plots(document, lead).items()
        }
    environment = Environment(
        loader=PackageLoader("aotlib.report"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {"figure": _figure, "cell_name": cell_name}
    return environment.get_template("html.j2").render(
        **document, lead=lead, images=images, links=links or {}, notice=notice
    )
