"""Run one rule's script: python run_job.py LIBRARY SCRIPT SETTINGS_JSON FILES_JSON LOG.

Snakemake's own `script:` cannot start an interpreter whose path has a space in it, and shows a
traceback for every failure. This shows bad input as one message.
"""

import json
import os
import runpy
import sys
import traceback
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent


def load_library(folder: Path) -> None:
    """Use the aotlib whose changes trigger reruns. A conda environment holds only what it needs."""
    spec = PathFinder.find_spec("aotlib", [str(folder.absolute().parent)])
    assert spec and spec.loader, f"{folder} is not aotlib"
    sys.modules["aotlib"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["aotlib"])


def main(library: str, script: str, settings: str, files: str, log: str) -> int:
    load_library(Path(library))
    from aotlib.errors import InputError
    from shared.job import Job

    named = json.loads(files)
    job = Job(json.loads(settings), named, Path(log).absolute())
    os.chdir(named["folder"])
    try:
        with job.running(script):
            runpy.run_path(str(SCRIPTS / f"{script}.py"))["main"](job)
    except InputError as error:
        job.say(f"Error: {error}", aloud=True)
        return 2
    except Exception:
        job.say(traceback.format_exc(), aloud=True)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
