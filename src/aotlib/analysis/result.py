"""The result of an analysis, as an object and as a JSON document."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from aotlib.analysis.cells import CELL_COLUMNS, Cell
from aotlib.analysis.verdict import verdict
from aotlib.core.types import Regimes, Result
from aotlib.inference.pairs import directed_flows
from aotlib.io.results import FORMAT_VERSION, plain
from aotlib.records.panel import Panel
from aotlib.records.regimes import episode_table


def as_document(
    panel: Panel,
    regimes: Regimes,
    cells: Sequence[Cell],
    rolling: Mapping[str, Any] | None,
    settings: Mapping[str, Any],
    warnings: Sequence[str],
    data_source: str,
) -> dict[str, Any]:
    """Everything that was found, in JSON's own types.

    `unfiltered` holds answers for whole regimes that belong to no estimated cell.
    """
    cells = [dict.fromkeys(CELL_COLUMNS) | cell if "Q" in cell else cell for cell in plain(cells)]
    rolling = plain(rolling)
    used = {key: cells[0][key] for key in ("block_length", "fold_length", "jackknife_length")}
    return {
        "format_version": FORMAT_VERSION,
        "data_source": data_source,
        "series": list(panel.table.columns),
        "n_rows": len(panel.table),
        "rows_lost": panel.rows_lost,
        "verdict": verdict(cells, rolling, settings["alpha"]),
        "warnings": list(dict.fromkeys(warnings)),
        "settings": plain(settings) | used,
        "episodes": episode_table(regimes, panel),
        "cells": [cell for cell in cells if "Q" in cell],
        "unfiltered": [cell for cell in cells if "Q" not in cell],
        "rolling": rolling,
    }


def _by_cell(cells: Sequence[Cell], rows_of: Any) -> pd.DataFrame:
    return pd.DataFrame(
        {"regime": cell["regime"], "scale": cell["scale"]} | row
        for cell in cells
        for row in rows_of(cell)
    )


def cell_table(cells: Sequence[Cell]) -> pd.DataFrame:
    table = pd.DataFrame([[cell.get(name) for name in CELL_COLUMNS] for cell in cells])
    table.columns = CELL_COLUMNS
    return table.astype(dict.fromkeys(CELL_COLUMNS[3:-2], float))


def flow_table(cells: Sequence[Cell]) -> pd.DataFrame:
    """With a `p_adjusted` column once pairs have been tested."""
    return _by_cell(
        cells, lambda c: c.get("pairs") or directed_flows(np.array(c["Q"]), list(c["net_flows"]))
    )


def net_flow_table(cells: Sequence[Cell]) -> pd.DataFrame:
    def rows(cell: Cell) -> list[Cell]:
        fields = {
            "net_flow": "net_flows",
            "se": "net_flows_se",
            "p_adjusted": "net_flows_p_adjusted",
        }
        return [
            {"series": name} | {to: cell[at][name] for to, at in fields.items() if at in cell}
            for name in cell["net_flows"]
        ]

    return _by_cell(cells, rows)


def tidy_tables(document: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """The document's tables by name, leaving out those of questions that were not asked."""
    estimated, rolling = document["cells"], document["rolling"]
    cells = estimated + document["unfiltered"]
    tables = {
        "cells": cell_table(estimated),
        "flows": flow_table(estimated),
        "net_flows": net_flow_table(estimated),
        "episodes": pd.DataFrame(document["episodes"]),
        "lags": _by_cell(cells, lambda cell: cell.get("lags", [])),
        "features": _by_cell(cells, lambda cell: cell.get("features", {}).get("ladder", [])),
    }
    if rolling:
        columns = ("first", "last", "sigma", "sigma_band")
        tables["rolling"] = pd.DataFrame({name: rolling[name] for name in columns})
    return {name: table for name, table in tables.items() if not table.empty}


@dataclass(frozen=True, repr=False)
class Analysis(Result):
    """Tidy tables, the verdict and the warnings. `document` is what the JSON file holds."""

    cells: pd.DataFrame
    flows: pd.DataFrame
    net_flows: pd.DataFrame
    episodes: pd.DataFrame
    series: list[str]
    rows_lost: int
    verdict: list[str]
    warnings: list[str]
    document: dict[str, Any]
    lags: pd.DataFrame | None = None
    features: pd.DataFrame | None = None
    rolling: pd.DataFrame | None = None

    @classmethod
    def from_document(cls, document: dict[str, Any]) -> "Analysis":
        shared = {name: document[name] for name in ("series", "rows_lost", "verdict", "warnings")}
        return cls(**tidy_tables(document), **shared, document=document)

    def __repr__(self) -> str:
        lost = f", {self.rows_lost:,} rows lost" if self.rows_lost else ""
        lines = [
            f"{len(self.series)} series, {self.document['n_rows']:,} rows in "
            f"{len(self.episodes)} episode(s){lost}. Null: the record is as likely backwards.",
            *self.verdict,
        ]
        if len(self.cells) > 1:
            shown = ["regime", "scale", "q_norm", "p", "p_adjusted", "sigma_centred"]
            table = self.cells[[*shown, "sigma_centred_se", "sigma_detectable"]]
            lines += ["", table.to_string(index=False, float_format="{:.3g}".format, na_rep="-")]
        return "\n".join([*lines, *(f"Warning: {text}" for text in self.warnings)])
