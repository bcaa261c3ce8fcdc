"""A scratch copy of the project, run as a user would run it."""

import json
import os
import re
import shutil
import subprocess
import sys

import pandas as pd

from helpers import ROOT

QUICK = "workflow/resources/quick.yaml"
ENVIRONMENT = os.environ | {"LC_ALL": "C"}


def copy_checkout(folder, library=False):
    """Without a `library` of its own to edit, the copy shares the checkout's compiled one."""
    generated = ("*.pdf", "tables", "macros.tex", "findings.tex", "sections.tex")
    skip = shutil.ignore_patterns(*generated)
    for name in ("scripts", "workflow", "profiles", "manuscript"):
        shutil.copytree(ROOT / name, folder / name, ignore=skip)
    for name in ("Snakefile", "config.yaml", "environment.yml"):
        shutil.copy(ROOT / name, folder)
    if library:
        shutil.copytree(ROOT / "src", folder / "src")
    else:
        (folder / "src").symlink_to(ROOT / "src")
    return folder


class Project:
    def __init__(self, folder, python=sys.executable, configfiles=(QUICK,)):
        self.folder, self.python, self.configfiles = folder, python, configfiles

    def __truediv__(self, name):
        return self.folder / name

    def start(self, *arguments, cores=2, **config):
        (self.folder / "own.yaml").write_text(json.dumps(config))
        command = [self.python, "-m", "snakemake", *arguments, f"-c{cores}"]
        return subprocess.Popen(
            [*command, "--configfile", *self.configfiles, "own.yaml"],
            cwd=self.folder,
            env=ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )

    def run(self, *arguments, fails=False, **config):
        process = self.start(*arguments, **config)
        output = process.communicate()[0]
        assert bool(process.returncode) == fails, output[-3000:]
        assert "Traceback" not in output, output[-3000:]
        return output

    def would_run(self, *arguments, **config):
        return set(re.findall(r"^rule (\w+):", self.run(*arguments, "-n", **config), re.MULTILINE))

    def table(self, name):
        return pd.read_csv(self.folder / "results" / name)

    def json(self, name):
        return json.loads((self.folder / "results" / name).read_bytes())

    def macros(self):
        text = (self.folder / "manuscript/macros.tex").read_text()
        return dict(re.findall(r"^\\newcommand\{\\(\w+)\}\{(.*)\}$", text, re.MULTILINE))

    def result_bytes(self):
        files = (path for path in (self.folder / "results").rglob("*") if path.is_file())
        return {path.relative_to(self.folder): path.read_bytes() for path in files}
