from aotlib.core.seeds import stream
from aotlib.io.results import write_csv
from aotlib.markets import simulated
from aotlib.markets.catalogue import read_catalogue
from shared.job import Job


def main(job: Job) -> None:
    window = job.settings["prices"]
    market = simulated.simulate_market(
        read_catalogue(job.input("markets")),
        window["start"],
        window["end"],
        stream(job.settings["seed"], "market"),
    )
    for kind, tables in (("prices", market.prices), ("indicators", market.indicators)):
        for name, table in tables.items():
            write_csv(job.output("folder") / kind / f"{name}.csv", table.round(6).reset_index())
    job.write_json(
        "truth",
        {
            "crises": [[first.date(), last.date()] for first, last in market.crises],
            "sender": simulated.SENDER,
            "receiver": simulated.RECEIVER,
            "strength": simulated.CHANNEL_STRENGTH,
        },
    )
