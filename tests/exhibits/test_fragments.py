import pytest

from aotlib import InputError
from aotlib.exhibits.documents import render
from aotlib.exhibits.fragments import fragments_in, results_read_by
from aotlib.exhibits.lookup import Results


@pytest.fixture
def page(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "a.json").write_text('{"name": "S&P", "x": -0.001}')
    (tmp_path / "b.csv").write_text("y\n1\n3\n")
    (tmp_path / "parts/20-b.tex.j2").write_text("<< results['b.csv']|map(attribute='y')|span >>")
    (tmp_path / "parts/10-a.tex.j2").write_text(
        '<% set a = results["a.json"] %>\\emph{<< a.name >>} << a.x|number >>'
    )
    (tmp_path / "page.tex.j2").write_text("<< fragments >>")
    return tmp_path / "page.tex.j2"


def test_fragments_come_in_order_escaped_once_and_name_their_inputs(page, tmp_path):
    parts = fragments_in(tmp_path / "parts")
    assert results_read_by(parts) == ["a.json", "b.csv"]
    assert render(page, Results(tmp_path), "", parts) == "\\emph{S\\&P} 0.00\n\n1.00 to 3.00\n"


def test_a_file_that_is_not_the_rules_input_is_refused_by_name(page, tmp_path):
    results = Results(tmp_path, [tmp_path / "a.json"])
    with pytest.raises(InputError, match=r"20-b\.tex\.j2: .*b\.csv is not an input"):
        render(page, results, "", fragments_in(tmp_path / "parts"))
