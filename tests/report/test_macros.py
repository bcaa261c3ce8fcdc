import json
import re

import pytest

from aotlib import InputError
from aotlib.exhibits.entries import Entry, read_macro_table
from aotlib.exhibits.latex import escape, macro_file
from aotlib.exhibits.lookup import Results
from aotlib.exhibits.scorecard import read_published, scorecard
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


def test_a_later_format_is_refused(tmp_path):
    stored(tmp_path, format_version=2)
    with pytest.raises(InputError, match="later release"):
        read_json(tmp_path / "r.json")


@pytest.mark.parametrize(
    ("kind", "paper", "agrees", "differs"),
    [
        ("exact", "0.16", 0.1585, 0.1549),
        ("order", "-16", 1e-12, 1e-8),
        (
            "monte_carlo",
            "1.00",
            {"value": 1.04, "se": 0.01, "n": 100},
            {"value": 1.05, "se": 0.01, "n": 100},
        ),
        (
            "single_draw",
            "0.50",
            {"value": 9, "low": 0.4, "high": 1},
            {"value": 0.5, "low": 0.6, "high": 1},
        ),
        ("data", "3.38", 2.0, 1.9),
    ],
)
def test_each_verdict_can_go_both_ways(tmp_path, kind, paper, agrees, differs):
    results = stored(tmp_path, good=agrees, bad=differs)
    entries = {name: Entry("r.json", name, ".2f", kind) for name in ("good", "bad")}
    row = {
        "paper": paper,
        "replications": "100",
        "low": "1.96",
        "high": "",
        "conclusion": "",
        "note": "",
    }
    published = dict.fromkeys(entries, row)
    assert scorecard(entries, results, published, None)["verdict"].tolist() == ["agrees", "differs"]
    simulated = scorecard(entries, results, published, "simulated")["verdict"]
    assert (simulated == "not_compared").all() == (kind == "data")


@needs_shared
def test_the_published_values_are_the_papers():
    block = re.findall(
        r"\\newcommand\{\\([a-z]+[A-Z]\w*)\}\{([^{}]*)\}", (SHARED / "paper.tex").read_text()
    )
    published = read_published(ROOT / "workflow/resources/published.csv")
    assert len(block) == 152
    assert dict(block) == {name: row["paper"] for name, row in published.items() if "/" not in name}


def test_the_manuscript_uses_no_undefined_macro():
    text = "".join(
        (ROOT / "manuscript" / f).read_text() for f in ("manuscript.tex", "findings.tex.j2")
    )
    # Ours are the commands in camel case; LaTeX's own have no capital after a small letter.
    used = set(re.findall(r"\\([a-z]+[A-Z][A-Za-z]*)", text))
    defined = set(MACROS) | set(re.findall(r"\\newcommand\{\\(\w+)\}", text))
    assert len(used) > 100 and used <= defined, used - defined
