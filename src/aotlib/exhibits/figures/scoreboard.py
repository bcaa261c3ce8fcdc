"""Each method's reading of systems A to D, shaded by whether it matches the truth."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from aotlib.exhibits.lookup import Results
from aotlib.exhibits.tables import scoreboard
from aotlib.report.style import ORANGE, SKY, panels

UNITS = {"Transfer entropy asymmetry": "nats", "Net connectedness": "%", "Magnitude": "nats"}


def draw(results: Results) -> Figure:
    figure, axes = panels(3.4)
    systems, table = results["laboratory/population.json"]["systems"], scoreboard(results)
    rows = {"Correlation, distance, tree": [("silent", False)] * len(systems)}
    for name, entries in table.rows.items():
        is_test = entries[0].kind == "monte_carlo"
        unit = "rejection rate" if is_test else UNITS.get(name)
        readings = (results.read(name, entry) for entry in entries)
        rows[f"{name} ({unit})" if unit else name] = [
            (own.text, own.value > (0.5 if is_test else 1e-9)) for own in readings
        ]
    for y, row in enumerate(rows.values()):
        for x, ((text, sees_arrow), truth) in enumerate(zip(row, systems.values(), strict=True)):
            right = sees_arrow == truth["arrow"]
            colour = SKY if right else ORANGE
            axes.add_patch(Rectangle((x - 0.48, y - 0.45), 0.96, 0.9, fc=colour, alpha=0.55))
            axes.text(x, y, f"{'✓' if right else '✗'}  {text}", ha="center", va="center")
    words = {True: "yes", False: "no"}
    headers = [
        f"{name}: {own['name']}\narrow: {words[own['arrow']]}\n"
        f"transmission: {words[own['transmission']]}"
        for name, own in systems.items()
    ]
    axes.set_xticks(range(len(headers)), headers, size=7.5)
    axes.set_yticks(range(len(rows)), list(rows))
    axes.set(xlim=(-0.5, len(headers) - 0.5), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    key = [
        Patch(fc=SKY, alpha=0.55, label="✓ right about the arrow"),
        Patch(fc=ORANGE, alpha=0.55, label="✗ misleads if read as an arrow"),
    ]
    axes.legend(handles=key, ncols=2, loc="upper center", bbox_to_anchor=(0.5, 0))
    return figure
