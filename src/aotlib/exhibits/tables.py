"""The paper's four tables, as entries, so that LaTeX and the scorecard read the same cells."""

from collections.abc import Callable
from dataclasses import dataclass

from aotlib.exhibits.entries import Entry
from aotlib.exhibits.latex import escape, typeset
from aotlib.exhibits.lookup import Results

MARKETS = ("East", "Centre", "West")


@dataclass(frozen=True)
class Table:
    """`headers` maps each column's key to its LaTeX; `rows` maps a label to its entries."""

    corner: str
    headers: dict[str, str]
    rows: dict[str, list[Entry]]

    def cells(self, name: str) -> dict[str, Entry]:
        return {
            f"{name}/{label}/{column}": entry
            for label, entries in self.rows.items()
            for column, entry in zip(self.headers, entries, strict=True)
        }


def grid(results: Results) -> Table:
    file = "simulations/grid.json"
    columns = [("load", ".3f", "input")]
    columns += [(name, "+.3f", "monte_carlo") for name in ("plugin", "crossfit")]
    rows = {
        f"{cell['series']}, {cell['rows']}": [
            Entry(file, f"cells.{k}.{name}", spec, kind) for name, spec, kind in columns
        ]
        for k, cell in enumerate(results[file]["cells"])
    }
    return Table(
        "$n$, $T$", {"load": "$n^2/T$", "plugin": "plug-in", "crossfit": "cross-fit"}, rows
    )


def scoreboard(results: Results) -> Table:
    exact, sampled = "laboratory/population.json", "laboratory/scoreboard.json"
    systems = results[exact]["systems"]
    rows = {
        label: [Entry(exact, f"systems.{name}.{field}", spec, "exact") for name in systems]
        for label, field, spec in (
            ("Transfer entropy asymmetry", "transfer_entropy", ".3f"),
            ("Net connectedness", "connectedness", ".1f"),
            ("Circulation norm", "q_norm", ".3f"),
            ("Magnitude", "sigma", ".3f"),
        )
    } | {
        label: [Entry(sampled, f"{name}.{field}", ".2f", "monte_carlo") for name in systems]
        for label, field in (
            ("Granger test", "granger"),
            ("Linear reversal test", "linear"),
            ("Feature reversal test", "feature"),
        )
    }
    return Table("", {name: f"{name}: {own['name']}" for name, own in systems.items()}, rows)


def worked(results: Results) -> Table:
    rows = {
        f"{label}, {market}": [
            Entry("simulations/worked.json", f"{field}.{i}.{j}", "+.3f", kind)
            for j in range(len(MARKETS))
        ]
        for label, field, kind in (
            ("S", "S", "single_draw"),
            ("C", "C", "single_draw"),
            ("Q", "Q", "single_draw"),
            ("True Q", "truth.Q", "exact"),
        )
        for i, market in enumerate(MARKETS)
    }
    return Table("", {market: market for market in MARKETS}, rows)


def application(results: Results) -> Table:
    file = "application/cells.csv"
    columns = {
        "n_obs": ("$T$", "d"),
        "q_norm": (r"$\|\widehat Q\|_F$", ".2f"),
        "q_norm_se": ("s.e.", ".2f"),
        "p": (r"$p_{\mathrm{rev}}$", ".3f"),
        "p_adjusted": (r"$p_{\mathrm{RW}}$", ".3f"),
        "sigma_crossfit": ("cross-fit", ".2f"),
        "sigma_crossfit_se": ("s.e.", ".2f"),
        "sigma_centred": ("centred", ".2f"),
        "sigma_centred_se": ("s.e.", ".2f"),
    }
    rows = {
        f"{cell['regime']} {cell['scale']}": [
            Entry(file, f"{k}.{name}", spec, "input" if name == "n_obs" else "data")
            for name, (_, spec) in columns.items()
        ]
        for k, cell in enumerate(results[file])
    }
    return Table("cell", {name: header for name, (header, _) in columns.items()}, rows)


TABLES: dict[str, Callable[[Results], Table]] = {
    table.__name__: table for table in (grid, scoreboard, worked, application)
}


def latex_table(name: str, results: Results, notice: str) -> str:
    """A `tabular` for booktabs, with the notice, if there is one, as its last row."""
    table = TABLES[name](results)
    width = len(table.headers)
    lines = [rf"\begin{{tabular}}{{l{'r' * width}}}", r"\toprule"]
    lines += [" & ".join([table.corner, *table.headers.values()]) + r" \\", r"\midrule"]
    for label, entries in table.rows.items():
        cells = (typeset(results.read(f"Table {name}, {label}", own), own) for own in entries)
        lines.append(" & ".join([escape(label), *(f"${cell}$" for cell in cells)]) + r" \\")
    lines.append(r"\bottomrule")
    if notice:
        note = rf"\makebox[0pt]{{\footnotesize\itshape {notice}}}"
        lines.append(rf"\multicolumn{{{width + 1}}}{{c}}{{{note}}} \\")
    return "\n".join([*lines, r"\end{tabular}", ""])
