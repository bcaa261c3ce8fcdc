import sys

import aotlib
from shared.job import Job


def main(job: Job) -> None:
    job.say(f"Python {sys.version.split()[0]} at {sys.executable}", aloud=True)
    job.say(f"aotlib at {aotlib.__path__[0]}", aloud=True)
