"""The page's main answer: the series, the leaders and the links."""

from collections.abc import Mapping, Sequence
from typing import Any

from aotlib.analysis.document import DelayedLink, Document, alpha_of, regimes_with_arrow
from aotlib.analysis.questions.leaders import LeadersAnswer
from aotlib.analysis.questions.links import LinksAnswer, Search
from aotlib.analysis.wording import in_regime, sign_text
from aotlib.report import clock_plots, link_plots
from aotlib.report.section import Part, Picture, Table, picture, small_multiples

MOST_REGIMES = 6
MOST_BARS = 100
MOST_LINKS = 120
MOST_ROWS = 30


def series(document: Mapping[str, Any]) -> list[Part]:
    if "clocks" in document:
        return [
            "On the left, how many values each series has in each part of the record. On the "
            "right, a short stretch, where a line is an instant and a bar a period.",
            Picture(clock_plots.observation_times(document), "When each series is observed"),
        ]
    if "overview" not in document:
        return []
    shown, n = len(document["overview"]["traces"]), len(document["series"])
    text = "The series as they were analysed, each on its own scale, with the earliest at the top."
    if shown < n:
        text += f" These are the {shown // 2} earliest and the {shown // 2} latest of {n}."
    height = min(0.7 + 0.5 * shown, 2.5 + 0.17 * shown)
    return [text, picture("The series over time", height, link_plots.traces, document)]


def _regimes(rows: Sequence[Mapping[str, Any]], document: Document) -> tuple[list[str], list[Part]]:
    """The regimes to draw, those with an arrow first, and a word on any that are left out."""
    having = regimes_with_arrow(document)
    names = sorted(dict.fromkeys(row["regime"] for row in rows), key=lambda own: own not in having)
    rest = f"{len(names) - MOST_REGIMES} more regimes are in the CSV files."
    return names[:MOST_REGIMES], [rest] if names[MOST_REGIMES:] else []


def leaders(found: LeadersAnswer, document: Document) -> list[Part]:
    parts: list[Part] = [
        "Every series from earliest to latest. Its lead is how much better it predicts the others "
        "than they predict it, beyond what the record shows when played backwards. No change of "
        "sign or units alters it. Only the dark bars differ significantly from zero."
    ]
    regimes, rest = _regimes(found["leaders"], document)
    for regime in regimes:
        rows, where = (
            [row for row in found["leaders"] if row["regime"] == regime],
            in_regime(regime),
        )
        if regime not in regimes_with_arrow(document):
            parts.append(f"No arrow was found{where}, so this order may be chance.")
        if len(rows) > MOST_BARS:
            parts.append(f"The {MOST_BARS // 2} at each end, of {len(rows)}.")
            rows = rows[: MOST_BARS // 2] + rows[-MOST_BARS // 2 :]
        plot = (link_plots.leaders, rows, alpha_of(document))
        parts.append(picture("The series by lead", 1 + 0.125 * len(rows), *plot, regime=regime))
    return parts + rest


def _correlations(links: Sequence[DelayedLink], search: Search) -> list[Part]:
    curves = [curve for curve in search["curves"] if curve["regime"] == links[0]["regime"]]
    figure = small_multiples(
        list(zip(links, curves, strict=False)),
        3,
        lambda axes, own: link_plots.lagged_correlation(axes, *own),
    )
    figure.supxlabel("rows by which the receiver is later", size=8)
    figure.supylabel("correlation", size=8)
    return [
        "The plain correlation of each strong link at each delay, with the 95% band of unrelated "
        "series in grey. The coloured line is the link's delay. A series' own memory smears the "
        "curve, so its peak can lie a little later.",
        Picture(figure, "The lagged correlation of each strong link"),
    ]


def _network(links: Sequence[DelayedLink], document: Document) -> list[Part]:
    regime = links[0]["regime"]
    by_lead = [row["series"] for row in document["leaders"] if row["regime"] == regime]
    names = link_plots.early_to_late(links[:MOST_LINKS], by_lead)
    height = min(1.2 + 0.4 * len(names), 3.2 + 0.1 * len(names), 11)
    plot = (link_plots.network, links[:MOST_LINKS], names)
    rows = [
        (
            f"{own['sender']} → {own['receiver']}",
            own["delay"],
            sign_text(own["sign"]),
            own["strength"],
            own["p_adjusted"],
        )
        for own in links[:MOST_ROWS]
    ]
    header = [f"Link{in_regime(regime)}", "Delay", "Sign", "Strength", "Adjusted p"]
    shown = f"Of {len(links)} links, the picture has the strongest {min(MOST_LINKS, len(links))} "
    return [
        picture("The network of links, from early to late", height, *plot, regime=regime),
        *([f"{shown}and the table {MOST_ROWS}."] if links[MOST_ROWS:] else []),
        Table("links", header, rows),
    ]


def links(found: LinksAnswer, document: Document) -> list[Part]:
    search = found.get("link_search")
    reach = f" Delays up to {search['reach']} were searched." if search else ""
    if not found["links"]:
        return [f"No single direct link is certain.{reach}"]
    timed = search and "lag_seconds" in found["links"][0]
    row = f" A bare number counts rows of {search['row']}." if search and timed else ""
    parts: list[Part] = [
        "A link is a lead that the other series do not account for. Follow the grey line from the "
        "sender to the delay and sign, then the arrow to the receiver. Series without a link are "
        f"left out.{row}{reach}"
    ]
    regimes, rest = _regimes(found["links"], document)
    for regime in regimes:
        own = [link for link in found["links"] if link["regime"] == regime]
        parts += _network(own, document) + (_correlations(own, search) if search else [])
    if "clocks" in document and (curves := clock_plots.delay_curves(document)):
        parts += [
            "Correlation against delay; to the right the sender is earlier. Grey is the null "
            "band, and red the delay with its range. For ticks one clock is shifted, so the curve "
            "is high near zero even without a lead. Otherwise only observations that do not "
            "overlap enter.",
            Picture(curves, "The correlation of each link against its delay"),
        ]
    return parts + rest
