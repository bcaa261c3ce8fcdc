"""Each number of a generated table stands under its own row and column."""

import json

from aotlib.exhibits.lookup import Results
from aotlib.exhibits.tables import latex_table


def rows_of(name, folder, document):
    (folder / "simulations").mkdir()
    (folder / f"simulations/{name}.json").write_text(json.dumps(document))
    lines = latex_table(name, Results(folder), "").replace("$", "").splitlines()
    cells = [line.removesuffix(r" \\").split(" & ") for line in lines if " & " in line]
    return {label: values for label, *values in cells}


def test_the_worked_table_has_each_matrix_by_rows(tmp_path):
    S, C, Q, true = ([[k + i / 10 + j / 100 for j in range(3)] for i in range(3)] for k in range(4))
    rows = rows_of("worked", tmp_path, {"S": S, "C": C, "Q": Q, "truth": {"Q": true}})
    assert rows["C, Centre"] == ["+1.100", "+1.110", "+1.120"]
    assert rows["Q, East"] == ["+2.000", "+2.010", "+2.020"]
    assert rows["True Q, West"] == ["+3.200", "+3.210", "+3.220"]


def test_the_grid_table_has_each_estimator_under_its_name(tmp_path):
    cell = {"series": 5, "rows": 200, "load": 0.125, "plugin": 0.3, "crossfit": -0.01}
    header, row = rows_of("grid", tmp_path, {"cells": [cell]}).values()
    expected = {"n^2/T": "0.125", "plug-in": "+0.300", "cross-fit": "-0.010"}
    assert dict(zip(header, row, strict=True)) == expected
