"""One self-contained HTML page for an analysis."""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any, cast

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from aotlib.analysis.document import Document
from aotlib.analysis.questions import answers_in
from aotlib.analysis.result import warnings_beside_verdict
from aotlib.report.section import Part, Table, figure_text
from aotlib.report.sections import SHOWN_BY
from aotlib.report.sections.leads import series
from aotlib.report.style import as_svg, styled

MOST_ROWS = 50


def _sections(document: Mapping[str, Any]) -> dict[str, list[Part]]:
    sections = {"The series": series(document)}
    for name, question, answer in answers_in(document):
        if name in SHOWN_BY:
            sections[question.title] = SHOWN_BY[name](answer, cast(Document, document))
        else:
            sections[question.title] = [
                Table(own, list(table), list(table[:MOST_ROWS].itertuples(index=False)))
                for own, table in question.tables(answer).items()
            ]
    return {title: parts for title, parts in sections.items() if parts}


def _image(figure: Figure) -> str:
    return f"data:image/svg+xml;base64,{b64encode(as_svg(figure)).decode()}"


def html_report(
    document: Mapping[str, Any], links: Mapping[str, str] | None = None, notice: str = ""
) -> str:
    """`links` maps a title to a relative address beside the page."""
    environment = Environment(
        loader=PackageLoader("aotlib.report"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {"figure": figure_text, "image": _image}
    with styled():
        return environment.get_template("html.j2").render(
            document=document,
            warnings=warnings_beside_verdict(document),
            sections=_sections(document),
            addresses=links or {},
            notice=notice,
        )
