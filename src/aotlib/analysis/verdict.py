"""The findings of an analysis in plain sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from aotlib.analysis.cells import Cell, leading_cell
from aotlib.core.record import WHOLE_RECORD

CAVEAT = (
    "An arrow is not yet a cause: staggered clocks, reporting delays or a common driver can "
    "make one without any transmission."
)


def cell_name(cell: Mapping[str, Any]) -> str:
    """Empty for the whole record, unfiltered."""
    regime = "" if cell["regime"] == WHOLE_RECORD else cell["regime"]
    return f"{regime} {'' if cell['scale'] == 'raw' else cell['scale']}".strip()


def _in(cell: Cell) -> str:
    return f" in {cell_name(cell)}" if cell_name(cell) else ""


def _size(cell: Cell) -> str:
    if cell["sigma_centred"] is None:
        return f"Size{_in(cell)}: undefined, because {cell['undefined_reason']}."
    return (
        f"Size{_in(cell)}: {cell['sigma_centred']:.3g} nats per period (centred magnitude; 95% "
        f"interval {cell['sigma_centred_low']:.3g} to {cell['sigma_centred_high']:.3g})."
    )


def _roles(cell: Cell) -> list[str]:
    ranked = sorted(cell["net_flows"].items(), key=lambda item: item[1])
    negligible, lines = max(-ranked[0][1], ranked[-1][1]) / 10, []
    for title, side, sign in (("Sends (moves first)", ranked, -1), ("Receives", ranked[::-1], 1)):
        named = [f"{name} ({flow:+.2g})" for name, flow in side[:3] if sign * flow > negligible]
        lines.append(f"{title}: {', '.join(named) or 'none on balance'}.")
    margins = cell["net_flows_margin"]
    if not any(abs(flow) > (margins[name] or float("inf")) for name, flow in ranked):
        lines.append("No net flow is clearly different from zero, so read that order loosely.")
    return lines


def _power(cell: Cell) -> str:
    if cell["sigma_detectable"] is None:
        return f"These data{_in(cell)} are too few for this test to find an arrow of any size."
    return (
        f"An arrow{_in(cell)} of {cell['sigma_detectable']:.2g} nats per period would have been "
        "found 80% of the time; a smaller one may be there."
    )


def _pairs(cell: Cell, alpha: float) -> str:
    found = [f"{p['sender']} -> {p['receiver']}" for p in cell["pairs"] if p["p_adjusted"] <= alpha]
    examples = f": {', '.join(found[:4])}{' and more' if found[4:] else ''}" if found else ""
    return f"Pairs{_in(cell)}: {len(found)} of {len(cell['pairs'])} flows survive{examples}."


def _lags(cell: Cell, alpha: float) -> str:
    found = [row for row in cell["lags"] if row["p_adjusted"] <= alpha]
    if not found:
        return f"Lags{_in(cell)}: none of 1 to {len(cell['lags'])} shows an arrow."
    best = max(found, key=lambda row: row["q_norm"])
    return (
        f"Lags{_in(cell)}: an arrow at {', '.join(str(row['lag']) for row in found)}; largest at "
        f"lag {best['lag']} ({best['sender']} -> {best['receiver']})."
    )


def _features(cell: Cell, alpha: float) -> str:
    test = cell["features"]
    between = f"an arrow, clearest with the {test['basis']} basis" if test["p"] <= alpha else "none"
    own = "an asymmetry" if test["p_own"] <= alpha else "none"
    return (
        f"Features{_in(cell)}: between series {between} (p = {test['p']:.3g}); within single "
        f"series {own} (p = {test['p_own']:.3g})."
    )


def _rolling(rolling: Mapping[str, Any]) -> str:
    above = [
        (sigma / band, w)
        for w, (sigma, band) in enumerate(zip(rolling["sigma"], rolling["sigma_band"], strict=True))
        if band and sigma > band
    ]
    if not above:
        return f"Over time: no window rises above the null band (p = {rolling['p']:.3g})."
    peak = max(above)[1]
    return (
        f"Over time: {len(above)} of {len(rolling['sigma'])} windows rise above the null band, "
        f"most clearly {rolling['first'][peak]} to {rolling['last'][peak]}."
    )


def verdict(cells: Sequence[Cell], rolling: Mapping[str, Any] | None, alpha: float) -> list[str]:
    """Cells are as in the JSON, with None for what is undefined. The first line is the answer."""
    lead = leading_cell(cells)
    family = [cell for cell in cells if cell.get("p_adjusted") is not None]
    found = [cell for cell in family if cell["p_adjusted"] <= alpha]
    p = f"{'smallest adjusted ' if len(family) > 1 else ''}p = {lead['p_adjusted']:.3g}"
    if found:
        scope = f" in {len(found)} of {len(family)} cells" if len(family) > 1 else ""
        lines = [f"There is an arrow of time{scope}: reversibility is rejected ({p})."]
        lines += [_size(lead), *_roles(lead)]
    else:
        lines = [f"No linear arrow was found at lag 1: reversibility is not rejected ({p})."]
        lines += [_size(lead), _power(lead)]
    for key, describe in (("pairs", _pairs), ("lags", _lags), ("features", _features)):
        having = [cell for cell in cells if key in cell]
        same = [cell for cell in having if cell["regime"] == lead["regime"]]
        if having:
            lines.append(describe(lead if key in lead else (same or having)[0], alpha))
    if rolling:
        lines.append(_rolling(rolling))
    return [*lines, CAVEAT]
