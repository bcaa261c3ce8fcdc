import json

import pytest

from aotlib.exhibits.entries import Entry, read_macro_table
from aotlib.exhibits.lookup import Results
from aotlib.exhibits.scorecard import data_objection, findings_by_kind, read_published, scorecard
from helpers import ROOT

MACROS = read_macro_table(ROOT / "workflow/resources/macros.tsv")
PUBLISHED = read_published(ROOT / "workflow/resources/published.csv")
# The columns of a released project's published.csv.
BLANK = dict.fromkeys(("low", "high", "conclusion", "note"), "") | {"replications": "100"}


def judge(folder, kind, paper, ours, field="x", objection=None, **columns):
    (folder / "r.json").write_text(json.dumps({field: ours}))
    entries = {"m": Entry("r.json", field, ".2f", kind)}
    published = {"m": BLANK | {"paper": paper} | columns}
    return scorecard(entries, Results(folder), published, objection).iloc[0]


def mean(value):
    return {"value": value, "se": 0.01, "n": 100}


def rate(value):
    return {"value": value, "se": 0.04, "n": 100, "is_rate": True}


@pytest.mark.parametrize(
    ("kind", "paper", "ours", "verdict"),
    [
        ("input", "0.16", 0.16, "not_compared"),
        ("exact", "0.16", 0.1585, "agrees"),
        ("exact", "0.16", 0.1549, "differs"),
        ("order", "-16", 1e-12, "agrees"),
        ("order", "-16", 1e-8, "differs"),
        # 3 * sqrt(2) * 0.01 + 0.005 = 0.0474
        ("monte_carlo", "1.00", mean(1.047), "agrees"),
        ("monte_carlo", "1.00", mean(0.952), "differs"),
        # 3 * sqrt(0.04^2 + 0.1 * 0.9 / 100) + 0.005 = 0.155
        ("monte_carlo", "0.10", rate(0.254), "agrees"),
        ("monte_carlo", "0.10", rate(0.256), "differs"),
        ("single_draw", "0.50", {"value": 9, "low": 0.4, "high": 1}, "consistent"),
        ("single_draw", "0.50", {"value": 0.5, "low": 0.6, "high": 1}, "differs"),
        ("single_draw", "0.50", {"value": 0.5, "low": 0.1, "high": 0.4}, "differs"),
        ("data", "-4.0", -5.0, "agrees"),
        ("data", "-4.0", -3.0, "agrees"),
        ("data", "-4.0", -5.01, "differs"),
        ("data", "-4.0", -2.99, "differs"),
        ("data", "-4.0", 4.0, "differs"),
        ("data", "0.00", 0.01, "differs"),
    ],
)
def test_each_kind_has_its_rule(tmp_path, kind, paper, ours, verdict):
    assert judge(tmp_path, kind, paper, ours)["verdict"] == verdict
    unjudged = judge(tmp_path, kind, paper, ours, objection="simulated")["verdict"]
    assert unjudged == ("not_compared" if kind == "data" else verdict)


@pytest.mark.parametrize("field", ["p", "p_adjusted", "p_shift_paper"])
@pytest.mark.parametrize(
    ("paper", "ours", "verdict"),
    [
        ("0.010", 0.029, "agrees"),
        ("0.010", 0.0034, "agrees"),
        ("0.010", 0.031, "same_conclusion"),
        ("0.010", 0.0032, "same_conclusion"),
        ("0.048", 0.052, "differs"),
    ],
)
def test_a_p_value_must_be_near_and_on_the_same_side(tmp_path, field, paper, ours, verdict):
    assert judge(tmp_path, "data", paper, ours, field, high="0.05")["verdict"] == verdict


def test_a_failed_reading_says_what_each_side_found(tmp_path):
    reading = {key: PUBLISHED["appPShiftCalm"][key] for key in ("high", "conclusion", "otherwise")}
    basis = judge(tmp_path, "data", "0.0175", 0.44, "p", **reading)["basis"]
    assert basis == "in the paper the test rejects at 5%; here it does not"


@pytest.mark.parametrize(
    ("ours", "near"), [(1.02, False), (1.03, True), (1.06, True), (1.07, False)]
)
def test_a_gap_within_two_of_our_errors_of_the_limit_is_borderline(tmp_path, ours, near):
    assert judge(tmp_path, "monte_carlo", "1.00", mean(ours))["borderline"] == near


def test_values_far_from_the_papers_do_not_agree(tmp_path):
    ours = {"appRatio": 118.1, "attPred": 0.005, "appTailBetaCalm": -0.07, "appPCaThree": 0.047}
    ours |= {"attObs": 0.5, "appTailBeta": 0.3, "exGapOrder": 1e-16}
    fields = {name: MACROS[name].field.rpartition(".")[2] for name in ours}
    (tmp_path / "r.json").write_text(json.dumps({k: {fields[k]: v} for k, v in ours.items()}))
    entries = {k: Entry("r.json", f"{k}.{fields[k]}", ".2f", MACROS[k].kind) for k in ours}
    verdicts = scorecard(entries, Results(tmp_path), PUBLISHED, None)["verdict"].tolist()
    assert verdicts == ["same_conclusion"] * 4 + ["agrees"] * 2 + ["not_compared"]


def test_what_follows_from_recovered_parameters_is_an_input():
    recovered = ("aliasQOne", "aliasQDelta", "tsPeakQ", "tsSlowQ", "covTrue", "aggFastTwo")
    assert {MACROS[name].kind for name in recovered} == {"input"}


def test_a_finding_counts_once_with_its_worst_verdict():
    rows = [
        ("slope", "data", "agrees", False),
        ("slope", "data", "differs", False),
        ("slope", "data", "same_conclusion", False),
        ("ratio", "data", "agrees", False),
        ("bias", "monte_carlo", "differs", True),
        ("zero", "order", "agrees", False),
        ("zero", "exact", "agrees", False),
    ]
    keys = ("finding", "kind", "verdict", "borderline")
    assert findings_by_kind(dict(zip(keys, row, strict=True)) for row in rows) == {
        "order": {"agrees": 1},
        "monte_carlo": {"borderline": 1},
        "data": {"agrees": 1, "differs": 1},
    }


def test_a_macro_that_quotes_a_table_cell_shares_its_finding():
    def finding(name):
        return PUBLISHED[name]["finding"] or name

    cells = {}
    for name, entry in MACROS.items():
        source, _, column = entry.field.rpartition(".")
        if entry.file == "application/cells.csv" and column != "sigma_plugin":
            regime, scale = (part.split("=")[1] for part in source.strip("[]").split(","))
            cells[name] = f"application/{regime} {scale}/{column}"
    assert len(cells) == 8
    for name, cell in cells.items():
        assert (finding(name), PUBLISHED[name]["paper"]) == (
            finding(cell),
            PUBLISHED[cell]["paper"],
        )


def test_only_the_papers_series_on_real_prices_are_compared(tmp_path):
    (tmp_path / "wide.csv").touch()

    def objects(data, series="paper"):
        return bool(data_objection({"data": str(data), "prices": {"series": series}}))

    assert objects("simulated") and objects(tmp_path / "wide.csv") and objects(tmp_path, "all")
    assert not objects(tmp_path) and not objects("download")
