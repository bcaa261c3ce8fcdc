"""Run one rule's script: python run_job.py SCRIPT SETTINGS_JSON FILES_JSON LOG.

Snakemake's own `script:` cannot start an interpreter whose path has a space in it, and shows a
traceback for every failure. This shows bad input as one message.
"""

import json
import runpy
import sys
import traceback
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent
# In a checkout, the library beside the workflow is the one whose changes trigger reruns.
sys.path.insert(1, str(SCRIPTS.parent / "src"))


def main(script: str, settings: str, files: str, log: str) -> int:
    from aotlib.errors import InputError
    from shared.job import Job

    job = Job(json.loads(settings), json.loads(files), Path(log))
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
