from aotlib.analysis.settings import Settings
from aotlib.errors import or_skipped
from aotlib.markets.alternatives import (
    norm_error_scaled_once,
    other_calm_spans,
    other_senders,
    regime_switch,
)
from aotlib.markets.design import as_periods
from shared.design import read_design
from shared.job import Job
from shared.panel import read_panel


def main(job: Job) -> None:
    design, panel, regimes = read_design(job), read_panel(job), job.read_json("regimes")["rows"]
    days, record = panel.table.index, panel.record(regimes)
    periods, years = as_periods(regimes, days), job.settings["alternatives"]["calm_starts"]
    block = job.read_json("summary")["dominant"]["jackknife_length"]
    errors = [
        {
            "regime": regime,
            "scale": scale.name,
            "se": norm_error_scaled_once(record.episodes(regime, scale), block),
        }
        for regime in regimes
        for scale in Settings.from_config(job.settings).filters
    ]
    job.write_json(
        "alternatives",
        {
            "senders": or_skipped(other_senders, design, periods),
            "calm_spans": or_skipped(other_calm_spans, design, periods, days, years),
            "regime_switch": or_skipped(regime_switch, design, periods),
            "norm_errors": errors,
        },
    )
