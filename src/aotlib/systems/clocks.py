"""Series that share their news but are each seen on their own clock."""

import numpy as np
import pandas as pd

from aotlib.core.types import Array, Seed

START = pd.Timestamp("2015-01-05")
OWN_NOISE = 0.7
HOLIDAY_RATE = 0.03


def _shocks(steps: int, leads: list[int], rng: np.random.Generator) -> list[Array]:
    """Common news of slowly varying size, which each series gets `lead` steps early."""
    length = steps + max(leads)
    size = np.exp(0.4 * np.cos(np.arange(length) * 30 / steps + rng.uniform(0, 2 * np.pi)))
    news = size * rng.standard_normal(length)
    return [news[lead : lead + steps] + OWN_NOISE * rng.standard_normal(steps) for lead in leads]


def _prices(
    seen: dict[str, Array], unit: str, lead: int, bounce: float, rng: np.random.Generator
) -> dict[str, pd.Series]:
    steps = len(seen["a"])
    shocks = _shocks(steps, [lead * (name == "a") for name in seen], rng)
    prices = {}
    for (name, at), own in zip(seen.items(), shocks, strict=True):
        walk = np.cumsum(own)[at] + bounce * rng.choice([-1, 1], at.sum())
        times = START + pd.to_timedelta(np.flatnonzero(at), unit)
        prices[name] = pd.Series(50 * np.exp(walk / 2000), times)
    return prices


def ticks(
    seed: Seed,
    lead: int = 0,
    bounce: float = 0.0,
    seconds: int = 20_000,
    rates: tuple[float, float] = (0.4, 0.08),
) -> dict[str, pd.Series]:
    """Two venues that trade in these shares of the seconds. Venue a is `lead` seconds early.

    A trade is `bounce` above or below the price, in units of one second's common news.
    """
    rng = np.random.default_rng(seed)
    seen = {name: rng.random(seconds) < rate for name, rate in zip("ab", rates, strict=True)}
    return _prices(seen, "s", lead, bounce, rng)


def closes(
    seed: Seed,
    lead: int = 0,
    bounce: float = 0.0,
    days: int = 1500,
    hours: tuple[int, ...] = (6, 10, 16, 21),
) -> dict[str, pd.Series]:
    """Markets that close at these hours on working days. Market a is `lead` hours early."""
    rng = np.random.default_rng(seed)
    day, hour = np.divmod(np.arange(24 * days), 24)
    seen = {
        name: (hour == close) & (day % 7 < 5) & (rng.random(days) > HOLIDAY_RATE)[day]
        for name, close in zip("abcdefgh", hours, strict=False)
    }
    return _prices(seen, "h", lead, bounce, rng)


def smooth(shocks: Array, memory: float) -> Array:
    """x[t] = memory x[t - 1] + shocks[t]."""
    x = shocks.copy()
    for doubling in range(len(x).bit_length()):
        x[2**doubling :] += memory**2**doubling * x[: -(2**doubling)]
    return x


def mixed_frequencies(
    seed: Seed, lead: int = 0, noise: float = 0.0, years: int = 20, memory: float = 0.95
) -> dict[str, pd.Series]:
    """Smooth series: a is daily and `lead` days early, b a monthly and c a quarterly mean.

    Means are stamped on their first day. `noise` is a sensor's, as a share of a series' spread.
    """
    rng = np.random.default_rng(seed)
    days = pd.date_range("2000-01-01", f"{1999 + years}-12-31")
    paths = [smooth(own, memory) for own in _shocks(len(days), [lead, 0, 0], rng)]
    a, b, c = (pd.Series(path, days) for path in paths)
    series = {"a": a, "b": b.resample("MS").mean(), "c": c.resample("QS").mean()}
    return {k: x + noise * x.std() * rng.standard_normal(len(x)) for k, x in series.items()}


def on_a_grid(series: dict[str, pd.Series], step: str) -> pd.DataFrame:
    """The usual shortcut: each series' last value in each step, carried forward."""
    table = pd.DataFrame({name: own.resample(step).last() for name, own in series.items()})
    return table.dropna(how="all").ffill().dropna()
