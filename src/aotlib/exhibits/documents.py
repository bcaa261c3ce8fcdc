"""Fill the manuscript's and the docs' templates from result files."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined, TemplateError
from markupsafe import Markup

from aotlib.errors import InputError
from aotlib.exhibits.latex import escape, escape_figures
from aotlib.exhibits.lookup import Results
from aotlib.exhibits.scorecard import data_objection, findings_by_kind
from aotlib.exhibits.validation import validation_rows

UNEXPLAINED = "No explanation has been checked for this run's data and settings."


def _number(value: Any, spec: str = ".2f") -> str:
    if isinstance(value, dict):
        value = value.get("value")
    return "--" if value is None else format(value, f"z{spec}" if spec[0] == "." else spec)


def _with_error(estimate: dict[str, Any] | None, digits: int = 2) -> str:
    if not estimate or "skipped" in estimate:
        return "--"
    return f"{estimate['value']:z.{digits}f} ({estimate['se']:.{digits}f})"


def _listed(items: Any) -> str:
    *first, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def _escaped(value: Any) -> Markup:
    return value if isinstance(value, Markup) else Markup(escape(value))


def _namer(manifest: Any) -> Callable[[str], str]:
    """A function from a series' key to its full name."""
    names = {row["series"]: row["name"] for row in manifest}
    return lambda series: str(names.get(series, series))


def _span(values: Any, spec: str = ".2f") -> str:
    known = [value for value in values if value is not None]
    ends = dict.fromkeys(_number(pick(known, default=None), spec) for pick in (min, max))
    return " to ".join(ends)


def _groupby_note(rows: Any) -> list[tuple[str, list[dict[str, Any]]]]:
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(row["note"] or UNEXPLAINED, []).append(row)
    return list(groups.items())


def render(template: Path, results: Results, notice: str, fragments: Sequence[Path] = ()) -> str:
    """A .tex.j2 template writes << value >> and <% block %>, and has every value escaped.

    The template gets the rendered `fragments`, one after another, as `fragments`.
    """
    options: dict[str, Any] = {}
    if ".tex" in template.suffixes:
        options = {
            "variable_start_string": "<<",
            "variable_end_string": ">>",
            "block_start_string": "<%",
            "block_end_string": "%>",
            "comment_start_string": "<#",
            "comment_end_string": "#>",
            "finalize": _escaped,
            # Only this makes Jinja mark a macro's output, which must not be escaped twice.
            "autoescape": True,
        }
    environment = Environment(
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **options,
    )
    environment.filters |= {"number": _number, "with_error": _with_error, "listed": _listed}
    environment.filters |= {"groupby_note": _groupby_note, "namer": _namer, "span": _span}
    environment.filters["figures"] = lambda text: Markup(escape_figures(text))
    environment.globals |= {"data_objection": data_objection, "findings_by_kind": findings_by_kind}
    environment.globals["validation_rows"] = lambda: validation_rows(results)
    source = template.read_text(encoding="utf-8")
    parts = Markup(joined(fragments, results, notice))
    try:
        page = environment.from_string(source)
        return page.render(results=results, notice=notice, fragments=parts)
    except (TemplateError, InputError) as error:
        raise InputError(f"{template.name}: {error}") from None


def joined(fragments: Sequence[Path], results: Results, notice: str) -> str:
    return "\n".join(render(part, results, notice).strip() + "\n" for part in fragments)
