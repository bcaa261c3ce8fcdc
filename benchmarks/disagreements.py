"""The side calculations that the docs quote. Run it after the workflow, on real prices."""

from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import aotlib
from aotlib.core.episodes import cut, standardise_each
from aotlib.io.results import read_json
from aotlib.studies.base import load_study

STUDIES = yaml.safe_load(Path("config.yaml").read_bytes())["studies"]

print("The information channel over other calm spans of 800 weekdays")
closes, opens = (
    pd.read_csv(f"results/data/{name}.csv", index_col=0, parse_dates=True)
    for name in ("closes", "opens")
)
frame = aotlib.ladder_frame(
    *(pd.DataFrame({"open": opens[n], "close": closes[n]}).dropna() for n in ("nikkei225", "dax")),
    aotlib.TradingHours("Asia/Tokyo", "09:00", "15:30"),
    aotlib.TradingHours("Europe/Berlin", "09:00", "17:30"),
)
for start in pd.date_range("2012", "2017", freq="YS"):
    table = aotlib.ladder_channels(frame, [(start, start + pd.offsets.BDay(799))])
    row = table.query("channel == 'information' and delay == 0").iloc[0]
    print(f"  from {start.year}: {row.nats:.4f} nats, t = {row.t:.2f}")

print("The norm's jackknife error when episodes are scaled only once")
for regime, spans in read_json(Path("results/regimes/regimes.json"))["rows"].items():
    scaled = (standardise_each(cut(y, spans)) for y in np.load("results/application/scales.npy"))
    errors = [
        aotlib.jackknife(z, lambda parts: aotlib.circulation_stats(parts).norm).se for z in scaled
    ]
    print(f"  {regime}: {np.round(errors, 2)}")

print("The plug-in at 26 series and 1600 rows")
for correlation, replications in ((0.3, 3000), (0, 1000), (0.5, 1000)):
    own = {"series": [26], "rows": [1600], "correlation": correlation, "replications": replications}
    study = load_study("grid", STUDIES["grid"] | own, 7)
    plugin = study.collect(study.run())["worst"]["plugin"]
    print(f"  correlation {correlation}: {plugin['value']:.3f} ({plugin['se']:.3f})")

print("The placebo's familywise rejection rate over 1000 replications")
model = read_json(Path("results/design/placebo_model.json")) | {"dating": None}
study = load_study("placebo", STUDIES["placebo"] | {"replications": 1000}, 7, model)
for variant, own in study.collect(study.run()).items():
    if "familywise" in own:
        print(f"  {variant}: {own['familywise']['value']:.3f} ({own['familywise']['se']:.3f})")
