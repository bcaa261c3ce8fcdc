from dataclasses import asdict

from aotlib.analysis.cells import merge_cells
from aotlib.analysis.result import as_document
from aotlib.analysis.settings import Settings
from aotlib.io.results import read_json
from shared.job import Job
from shared.panel import read_panel


def main(job: Job) -> None:
    made = job.provenance
    document = as_document(
        read_panel(job),
        job.read_json("regimes")["rows"],
        merge_cells(*(read_json(path)["cells"] for path in job.inputs("parts"))),
        job.read_json("rolling")["rolling"],
        asdict(Settings.from_config(made.settings)),
        made.warnings,
        made.data_source,
    )
    job.write_json("analysis", document)
