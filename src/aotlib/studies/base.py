"""What a study is, how it runs in chunks, and how its figures carry their errors."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any, Literal, TypedDict

import numpy as np

from aotlib.core.seeds import stream
from aotlib.core.types import Array
from aotlib.errors import AnalysisWarning

ALPHA = 0.05
Runs = dict[str, Array]
"""Each quantity of a replication, stacked over replications."""


class Mean(TypedDict):
    """A mean over `n` replications, and its Monte Carlo error."""

    value: float
    se: float
    n: int


class Rate(Mean):
    is_rate: Literal[True]


class SingleDraw(TypedDict):
    value: float
    low: float
    high: float
    n: int


class Unavailable(TypedDict):
    skipped: str


class Study(ABC):
    """`settings` is the study's section of the config; `model` is what it takes from the data."""

    def __init__(self, name: str, settings: Mapping[str, Any], seed: int, model: Mapping[str, Any]):
        self.name, self.settings, self.seed, self.model = name, settings, seed, model

    @abstractmethod
    def replicate(self, rng: np.random.Generator) -> dict[str, Any]:
        """One replication: numbers or arrays by name, the same names and shapes every time."""

    @abstractmethod
    def summarise(self, runs: Runs) -> dict[str, Any]: ...

    def fixed_stream(self, *path: str | int) -> np.random.Generator:
        """Random numbers for what all replications share."""
        return np.random.default_rng(stream(self.seed, self.name, "fixed", *path))

    def generator(self, replication: int) -> np.random.Generator:
        return np.random.default_rng(stream(self.seed, self.name, replication))

    def run(self, chunk: int = 0, chunks: int = 1) -> list[dict[str, Any]]:
        """Every `chunks`-th replication. Each has its own stream, so chunking changes nothing."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AnalysisWarning)
            return [
                {"replication": number} | self.replicate(self.generator(number))
                for number in range(chunk, self.settings["replications"], chunks)
            ]

    def collect(self, rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
        rows = sorted(rows, key=lambda row: row["replication"])
        runs = {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}
        return {"settings": self.settings} | self.summarise(runs)


def load_study(
    name: str, settings: Mapping[str, Any], seed: int, model: Mapping[str, Any] | None = None
) -> Study:
    """The study in the module `name`, whose class has the same name in capitals."""
    module = import_module(f"aotlib.studies.{name}")
    return getattr(module, name.title().replace("_", ""))(name, settings, seed, model or {})


def mean(values: Array) -> Mean | Unavailable:
    """The mean over the replications where it is defined, with its Monte Carlo error."""
    defined = values[np.isfinite(values)]
    if len(defined) < 2:
        return {"skipped": "it is defined in fewer than two replications"}
    se = defined.std(ddof=1) / np.sqrt(len(defined))
    return {"value": defined.mean(), "se": se, "n": len(defined)}


def rate(events: Array) -> Rate:
    share = float(np.mean(events))
    se = np.sqrt(share * (1 - share) / len(events))
    return {"value": share, "se": se, "n": len(events), "is_rate": True}


def grouped_rate(events: Array) -> Rate:
    """The rate in a table whose rows are independent, but whose columns need not be."""
    shares = events.mean(axis=1)
    se = float(shares.std(ddof=1) / np.sqrt(len(shares)))
    return {"value": float(shares.mean()), "se": se, "n": events.size, "is_rate": True}


def rejections(p: Array) -> Rate | Unavailable:
    defined = p[np.isfinite(p)]
    return rate(defined <= ALPHA) if len(defined) else {"skipped": "no replication had a p-value"}


def single_draw(values: Array) -> SingleDraw:
    """The first replication, and the central 99% of all of them."""
    low, high = np.nanquantile(values, [0.005, 0.995])
    return {"value": values[0], "low": low, "high": high, "n": len(values)}
