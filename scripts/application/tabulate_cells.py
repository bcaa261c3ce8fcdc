from aotlib.analysis.cells import merge_cells
from aotlib.analysis.questions.magnitude import cell_table, flow_table, net_flow_table
from aotlib.io.results import read_json
from aotlib.markets.application import summarise_application
from shared.job import Job


def main(job: Job) -> None:
    cells = merge_cells(*(read_json(path)["cells"] for path in job.inputs("parts")))
    job.write_csv("cells", cell_table(cells))
    job.write_csv("flows", flow_table(cells))
    job.write_csv("net_flows", net_flow_table(cells))
    job.write_json("summary", summarise_application(cells))
