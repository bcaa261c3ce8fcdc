import json
import re

import pytest

from aotlib import InputError
from aotlib.exhibits.entries import Entry, read_macro_table
from aotlib.exhibits.latex import escape, escape_figures, macro_file
from aotlib.exhibits.lookup import Results
from aotlib.exhibits.scorecard import read_published
from aotlib.io.results import read_json
from helpers import ROOT, SHARED, needs_shared

MACROS = read_macro_table(ROOT / "workflow/resources/macros.tsv")


def stored(tmp_path, **fields):
    (tmp_path / "r.json").write_text(json.dumps(fields))
    return Results(tmp_path)


def macro(results, field, spec=".2f"):
    return macro_file({"mine": Entry("r.json", field, spec, "exact")}, results, "").splitlines()[1]


@pytest.mark.parametrize(
    ("value", "spec", "printed"),
    [
        (0.0272, "+.3f", "+0.027"),
        (-0.0001, ".2f", "0.00"),
        (0.000918, ".2f*1e4", "9.18"),
        (3e-14, "order", "-14"),
        (799.6, "d", "800"),
        ({"value": 0.5, "se": 0.1}, ".1f", "0.5"),
        ("S&P_5%", "text", r"S\&P\_5\%"),
        ({"skipped": "no opens"}, ".2f", r"\textnormal{skipped}"),
    ],
)
def test_formats(tmp_path, value, spec, printed):
    assert macro(stored(tmp_path, x=value), "x", spec) == rf"\newcommand{{\mine}}{{{printed}}}"


@pytest.mark.parametrize("field", ["absent", "empty", "rows[a=1,b=2].x", "rows.5.x", "word"])
def test_a_missing_value_is_an_error_that_names_the_macro(tmp_path, field):
    rows = [{"a": 1, "b": 1, "x": 1}, {"a": 2, "b": 2, "x": 1}]
    with pytest.raises(InputError, match=r"Macro \\mine"):
        macro(stored(tmp_path, empty=float("nan"), rows=rows, word="text"), field)


def test_a_regime_that_was_not_analysed_shows_as_skipped(tmp_path):
    assert "skipped" in macro(stored(tmp_path, rows=[{"regime": "all"}]), "rows[regime=crisis].p")


def test_escaping():
    assert escape("é\\input{x}日") == r"é\textbackslash{}input\{x\}(U+65E5)"


def test_figures_in_prose_get_minus_signs_and_powers_but_dates_and_names_do_not():
    assert escape_figures("-0.4 by 2008-01-15, cross-fit") == "$-$0.4 by 2008-01-15, cross-fit"
    assert escape_figures("1e-16, 7e-05 or 0e+00") == r"$10^{-16}$, $7\times10^{-5}$ or 0"


def test_a_later_format_is_refused(tmp_path):
    stored(tmp_path, format_version=2)
    with pytest.raises(InputError, match="later release"):
        read_json(tmp_path / "r.json")


@needs_shared
def test_the_published_values_are_the_papers():
    block = re.findall(
        r"\\newcommand\{\\([a-z]+[A-Z]\w*)\}\{([^{}]*)\}", (SHARED / "paper.tex").read_text()
    )
    published = read_published(ROOT / "workflow/resources/published.csv")
    assert len(block) == 152
    assert dict(block) == {name: row["paper"] for name, row in published.items() if "/" not in name}


def test_the_manuscript_uses_no_undefined_macro():
    folder = ROOT / "manuscript"
    text = "".join(f.read_text() for f in (folder / "manuscript.tex", *folder.rglob("*.tex.j2")))
    # Ours are the commands in camel case; LaTeX's own have no capital after a small letter.
    used = set(re.findall(r"\\([a-z]+[A-Z][A-Za-z]*)", text))
    defined = set(MACROS) | set(re.findall(r"\\newcommand\{\\(\w+)\}", text))
    assert len(used) > 90 and used <= defined, used - defined


def test_every_citation_has_a_reference():
    folder = ROOT / "manuscript"
    text = "".join(f.read_text() for f in (folder / "manuscript.tex", *folder.rglob("*.tex.j2")))
    lists = re.findall(r"\\cite\w*(?:\[[^]]*\])*\{([^}]*)\}", text)
    cited = {key.strip() for keys in lists for key in keys.split(",")}
    listed = set(re.findall(r"@\w+\{(\w+),", (folder / "references.bib").read_text()))
    assert len(cited) > 10 and cited <= listed, cited - listed
