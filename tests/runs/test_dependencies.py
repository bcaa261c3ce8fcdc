"""An edit reruns a rule only if the rule's digest covers the edited file."""

import aotlib
from aotlib.io import reading
from dependencies import code_files, module_file
from helpers import ROOT

SCRIPTS = ROOT / "scripts"


def test_names_that_load_on_first_use_are_followed_to_their_own_module_only(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("from aotlib import modwt\nfrom aotlib.io.reading import (\n read_table,\n)")
    files = code_files(script)
    assert {module_file(used.__module__) for used in (aotlib.modwt, reading.read_table)} <= files
    assert module_file(aotlib.analyse.__module__) not in files


def test_every_reader_is_covered_by_the_rules_that_read_data():
    covered = set().union(*map(code_files, SCRIPTS.glob("data/*.py")))
    formats = set(module_file("aotlib.io.reading.formats").parent.glob("*.py"))
    assert len(formats) > 3 and formats <= covered
