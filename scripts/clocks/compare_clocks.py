from aotlib.io.provenance import SIMULATED_MARKET
from aotlib.markets.catalogue import read_catalogue
from aotlib.markets.clocks import compare_clocks, priced_over
from shared.job import Job
from shared.panel import read_indexed


def main(job: Job) -> None:
    settings, episodes = job.settings, job.read_csv("episodes")
    real = job.provenance.data_source != SIMULATED_MARKET
    comparison = compare_clocks(
        priced_over(read_indexed(job, "closes"), read_indexed(job, "returns")),
        read_catalogue(job.input("markets"), calendars=real),
        {
            str(name): own[["start", "end"]].to_numpy().tolist()
            for name, own in episodes.groupby("regime", sort=False)
        },
        winsorise=settings["prices"]["winsorise"],
        seed=settings["seed"],
        **settings["clocks"],
        **settings["test"],
    )
    job.write_csv("flows", comparison.flows)
    job.write_csv("by_regime", comparison.by_regime)
    job.write_json("summary", comparison.summary)
