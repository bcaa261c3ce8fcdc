"""The conditional circular-shift test: does a sender predict a receiver, given controls?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from aotlib.core.checks import as_panel, whole_number
from aotlib.core.types import Array, Result
from aotlib.errors import InputError
from aotlib.inference.draws import p_value


@dataclass(frozen=True, repr=False)
class ShiftTest(Result):
    """`observed` and `null` are in nats: -log(1 - rho^2) / 2 for the partial correlation rho."""

    observed: float
    correlation: float
    null: Array
    p: float
    p_floor: float

    def __repr__(self) -> str:
        return (
            f"Circular-shift test: {self.observed:.4g} nats (partial correlation "
            f"{self.correlation:+.3f}), p = {self.p:.4f} over {len(self.null)} shifts\n"
            "Null: given the controls, the sender's timing says nothing about the receiver."
        )


def nats(correlation: Array | float) -> Any:
    return -0.5 * np.log1p(-np.minimum(np.square(correlation), 1 - 1e-16))


def residuals(target: Array, controls: Array) -> Array:
    return target - controls @ np.linalg.lstsq(controls, target, rcond=None)[0]


def shift_test(receiver: Any, sender: Any, controls: Any = None, guard: int = 30) -> ShiftTest:
    """Residualise both series on the controls and a constant, then rotate the sender's residual.

    Every shift from `guard` to T - `guard` is used, so there is no seed. The test is approximate,
    with an error of order 1/T from joining the record's ends.
    """
    parts = [as_panel(part)[0] for part in (receiver, sender, controls) if part is not None]
    T = len(parts[0])
    if any(len(part) != T for part in parts) or parts[0].shape[1] + parts[1].shape[1] != 2:
        raise InputError("receiver and sender must be single series, as long as the controls.")
    if 2 * whole_number("guard", guard, 1) + 1 > T:
        raise InputError(
            f"Too few rows: {T} rows leave no shifts beyond a guard of {guard}. Lower the guard."
        )
    pair = np.hstack(parts[:2])
    left = residuals(pair, np.hstack([np.ones((T, 1)), *parts[2:]]))
    sizes = np.linalg.norm(left, axis=0)
    explained = sizes <= 1e-10 * np.linalg.norm(pair, axis=0)
    if explained.any():
        role = "receiver" if explained[0] else "sender"
        raise InputError(f"The {role} is constant or collinear with the controls. Drop a control.")
    spectrum = np.fft.rfft(left / sizes, axis=0)
    correlations = np.fft.irfft(spectrum[:, 0] * spectrum[:, 1].conj(), T)
    observed, null = float(nats(correlations[0])), nats(correlations[guard : T - guard + 1])
    return ShiftTest(
        observed, float(correlations[0]), null, float(p_value(observed, null)), 1 / (len(null) + 1)
    )
