from pathlib import Path

import pandas as pd

from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.manifest import COLUMNS, manifest_row
from shared.job import Job
from shared.panel import read_indexed, read_panel


def main(job: Job) -> None:
    data, files, own = job.settings["data"], job.settings["files"], job.settings["prices"]
    catalogue = read_catalogue(job.input("markets"))
    closes, indicators = (read_indexed(job, name) for name in ("closes", "indicators"))
    if closes.empty:
        columns = read_panel(job).table.items()
        rows = [manifest_row(str(name), values, Path(data), data, {}) for name, values in columns]
    else:
        series = dict(closes.items()) | {
            name: indicators[catalogue[name]["role"]]
            for name in files["indicators"]
            if catalogue[name]["role"] in indicators
        }
        paths, period = files["prices"] | files["indicators"], slice(own["start"], own["end"])
        rows = [
            manifest_row(name, values[period], Path(paths[name]), data, catalogue.get(name, {}))
            for name, values in series.items()
        ]
    job.write_csv("manifest", pd.DataFrame(rows, columns=COLUMNS))
