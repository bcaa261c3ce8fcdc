import hashlib
from pathlib import Path

import pandas as pd

from aotlib.errors import InputError, warn
from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.sources import DownloadSettings, Source, fetch
from shared.job import Job

# The first return needs a close from before the window.
LEAD_IN = pd.Timedelta(days=14)


def main(job: Job) -> None:
    catalogue, window = read_catalogue(job.input("markets")), job.settings["prices"]
    options, files = dict(job.settings["download"]), job.settings["files"]
    cache, start = Path(options.pop("cache")), str((pd.Timestamp(window["start"]) - LEAD_IN).date())
    checksums = {}
    for name in [*files["prices"], *files["indicators"]]:
        try:
            if name not in catalogue:
                raise InputError(f"{name!r} has no ticker. Add it to the markets table.")
            source = Source(name, catalogue[name]["provider"], catalogue[name]["ticker"])
            path = fetch(source, cache, start, window["end"], DownloadSettings(**options))
        except InputError as error:
            if name in files["panel"]:
                raise
            warn(f"{error} What needs {name} is skipped until this rule is run again.")
            continue
        checksums[name] = hashlib.sha256(path.read_bytes()).hexdigest()
        job.say(f"{name}: {path}")
    job.write_json("receipt", {"sha256": checksums})
