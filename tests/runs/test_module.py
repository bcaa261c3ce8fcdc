"""The workflow as a part of someone else's."""

import re

import pandas as pd
import pytest

from helpers import ROOT, with_lead
from runs.project import Project

SNAKEFILE = """
module aot:
    snakefile: {snakefile!r}
    config: {{"data": "wide.csv", "wavelet": {{"scales": 0}}, "test": {{"draws": 99}}}}
    prefix: {prefix!r}

use rule * from aot as aot_*

rule mine:
    input: rules.aot_tabulate_cells.output.flows, {table!r}
    output: "mine.csv"
    shell: "cp {{input[0]:q}} {{output}}"
"""


@pytest.mark.parametrize("prefix", [None, "arrow of time"])
def test_the_workflow_runs_as_a_module_with_a_partial_config(tmp_path, python, prefix):
    table = f"{prefix}/" * bool(prefix) + "manuscript/tables/application.tex"
    text = SNAKEFILE.format(snakefile=str(ROOT / "Snakefile"), prefix=prefix, table=table)
    (tmp_path / "Snakefile").write_text(text)
    pd.DataFrame(with_lead(600), columns=list("abc")).to_csv(tmp_path / "wide.csv", index=False)
    Project(tmp_path, python, configfiles=()).run("mine", "--scheduler", "greedy")
    strongest = pd.read_csv(tmp_path / "mine.csv").nlargest(1, "q")
    assert strongest[["sender", "receiver"]].to_numpy().tolist() == [["a", "b"]]
    made = Project(tmp_path / (prefix or "")).json("application/cells.meta.json")["provenance"]
    assert made["data_source"].endswith("wide.csv") and made["settings"]["test"]["draws"] == 99
    assert (tmp_path / "results").exists() == (prefix is None)


def test_every_rule_has_a_log_of_its_own_and_a_cluster_group_that_exists():
    rules = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    names = re.findall(r"^use rule \w+ as (\w+) with:", rules, re.MULTILINE)
    assert sorted(re.findall(r'log:\s+"logs/(\w+)', rules)) == sorted([*names, "job"])
    profile = (ROOT / "profiles/slurm/config.yaml").read_text()
    grouped = re.findall(r"- (\w+)=[a-z]", profile)
    assert grouped and set(grouped) <= set(names) - {"download_series"}
