"""Returns with clustered volatility and heavy tails, but no lead or lag."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aotlib.core.types import Array, Result
from aotlib.errors import warn

BURN_IN = 250
SCORES = np.linspace(-6, 6, 601)


@dataclass(frozen=True)
class Garch(Result):
    """GARCH(1, 1) for each series. Student shocks with `dof` share a constant Gaussian copula.

    Shocks are Gaussian when `dof` is None.
    """

    omega: Array
    alpha: Array
    beta: Array
    correlation: Array
    dof: Array | None = None

    @classmethod
    def alike(cls, correlation: Array, alpha: float, beta: float, dof: float | None) -> "Garch":
        """Series of unit variance that share their parameters."""
        one = np.ones(len(correlation))
        return cls(
            (1 - alpha - beta) * one,
            alpha * one,
            beta * one,
            correlation,
            dof * one if dof else None,
        )

    @cached_property
    def _student_quantiles(self) -> Array:
        """Each series' unit-variance quantile at the normal scores in SCORES."""
        from scipy.special import ndtr, stdtrit

        dof = np.asarray(self.dof)[:, None]
        return stdtrit(dof, ndtr(SCORES)) * np.sqrt((dof - 2) / dof)

    def simulate(self, T: int, rng: np.random.Generator) -> Array:
        n = len(self.omega)
        shocks = np.linalg.cholesky(self.correlation) @ rng.standard_normal((n, T + BURN_IN))
        if self.dof is not None:
            position = (np.clip(shocks, -5.99, 5.99) - SCORES[0]) / (SCORES[1] - SCORES[0])
            below = position.astype(int)
            low, high = (np.take_along_axis(self._student_quantiles, below + k, 1) for k in (0, 1))
            shocks = low + (position - below) * (high - low)
        shocks = np.ascontiguousarray(shocks.T)
        growth = self.alpha * shocks**2 + self.beta
        variance = np.ones_like(shocks)
        for previous, rate, current in zip(variance, growth, variance[1:], strict=False):
            np.multiply(previous, rate, out=current)
            current += self.omega
        return (np.sqrt(variance) * shocks)[BURN_IN:]


def fit_garch(returns: Array, traded: Array) -> Garch:
    """Fit each series, scaled to unit variance, on the days when it traded."""
    from arch import arch_model
    from scipy.special import ndtri
    from scipy.stats import rankdata

    parameters, scores = [], np.zeros_like(returns)
    for i, (series, days) in enumerate(zip(returns.T, traded.T, strict=True)):
        x = (series[days] - series[days].mean()) / series[days].std()
        fit = arch_model(x, mean="zero", dist="t", rescale=False).fit(
            disp="off", show_warning=False
        )
        if fit.convergence_flag:
            warn(f"The GARCH fit of series {i + 1} did not converge; its last step is used.")
        parameters.append(fit.params[["omega", "alpha[1]", "beta[1]", "nu"]].to_numpy())
        scores[days, i] = ndtri(rankdata(fit.std_resid) / (len(x) + 1))
    omega, alpha, beta, dof = np.transpose(parameters)
    return Garch(omega, alpha, beta, np.corrcoef(scores.T), dof)


def with_random_signs(carried: Array, traded: Array, rng: np.random.Generator) -> Array:
    """Another record of the same law and the same magnitudes, if the shocks are symmetric.

    All series take a day's sign together. Days that a holiday sums into one return share theirs.
    """
    group = np.r_[0, np.cumsum(traded[:-1].all(axis=1))]
    return np.asarray(carried * rng.choice([-1.0, 1.0], group[-1] + 1)[group, None])


def carry_through_holidays(returns: Array, traded: Array) -> Array:
    """The returns that are recorded when a closed market repeats its last price."""
    level = np.vstack([np.zeros(returns.shape[1]), returns.cumsum(axis=0)])
    rows = np.arange(1, len(level))[:, None]
    last_traded = np.maximum.accumulate(np.where(traded, rows, 0), axis=0)
    return np.diff(np.take_along_axis(level, last_traded, axis=0), axis=0, prepend=0)
