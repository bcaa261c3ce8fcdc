"""The maximal-overlap discrete wavelet transform (MODWT) of a record of any length."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from aotlib.core.checks import as_panel, whole_number
from aotlib.core.types import Array
from aotlib.errors import InputError

MAX_SCALES = 10
_CHUNK = 32


@dataclass(frozen=True, eq=False)
class Filter:
    """y(t) = sum over l of taps[l] x(t + lead - l), on a record closed into a circle."""

    name: str
    taps: Array
    lead: int = 0

    @property
    def reach(self) -> int:
        return len(self.taps) - 1

    @cached_property
    def _band(self) -> Array:
        band = np.zeros((_CHUNK, _CHUNK + self.reach))
        for row in range(_CHUNK):
            band[row, row : row + len(self.taps)] = self.taps[::-1]
        return band

    def _convolve(self, padded: Array, rows: int) -> Array:
        # A banded matrix on overlapping chunks runs at BLAS speed whatever the record's length.
        row, entry = padded.strides
        shape = (-(-rows // _CHUNK), _CHUNK + self.reach, padded.shape[1])
        windows = np.ndarray(shape, padded.dtype, padded, strides=(_CHUNK * row, row, entry))
        return (self._band @ windows).reshape(-1, padded.shape[1])[:rows]

    def apply(self, x: Array, start: int = 0, stop: int | None = None) -> Array:
        """Rows start to stop of the filtered record."""
        stop = len(x) if stop is None else stop
        if self.reach == 0:
            return x[start:stop]
        first = start + self.lead - self.reach
        source = np.arange(first, stop + self.lead + _CHUNK - 1)
        padded = x.take(source, axis=0, mode="wrap")
        y = self._convolve(padded, stop - start)
        # A flat stretch must filter to zero, or scaling would blow its rounding up into a series.
        y[np.abs(y) < 4e-12 * np.abs(padded[self.reach - self.lead :][: len(y)])] = 0.0
        return y

    def spread(self, x: Array) -> Array:
        """The full response to x with zeros all around. It begins `lead` rows before x does."""
        if self.reach == 0:
            return x
        padded = np.zeros((len(x) + 2 * self.reach + _CHUNK - 1, x.shape[1]))
        padded[self.reach : self.reach + len(x)] = x
        return self._convolve(padded, len(x) + self.reach)


RAW = Filter("raw", np.ones(1))


@cache
def scale_filters(
    scales: int | None, wavelet: str = "sym4", details: bool = False
) -> tuple[Filter, ...]:
    """One filter a scale, finest first; the identity alone when `scales` is 0 or None.

    They give wavelet coefficients, or with `details` the zero-phase multiresolution details.
    `sym4` is PyWavelets' name for LA(8).
    """
    if scales is None or whole_number("scales", scales, 0, MAX_SCALES) == 0:
        return (RAW,)
    import pywt

    if wavelet not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(wavelet).orthogonal:
        raise InputError(
            f"{wavelet!r} is not an orthogonal wavelet of PyWavelets. Try sym4, haar or db2."
        )
    bank = pywt.Wavelet(wavelet)
    # The sign follows Percival and Walden, and so R's waveslim.
    low, high = np.array(bank.dec_lo) / np.sqrt(2), -np.array(bank.dec_hi) / np.sqrt(2)
    filters, smooth = [], np.ones(1)
    for level in range(scales):
        taps = np.convolve(smooth, _with_gaps(high, 2**level))
        smooth = np.convolve(smooth, _with_gaps(low, 2**level))
        lead = len(taps) - 1 if details else 0
        taps = np.convolve(taps, taps[::-1]) if details else taps
        filters.append(Filter(f"D{level + 1}", taps, lead))
    return tuple(filters)


def scale_filter(level: int) -> Filter:
    """The LA(8) filter of one scale; level 0 is no filter."""
    return scale_filters(level)[-1]


def _with_gaps(taps: Array, step: int) -> Array:
    spaced = np.zeros((len(taps) - 1) * step + 1)
    spaced[::step] = taps
    return spaced


def modwt(X: Any, scales: int = 4, wavelet: str = "sym4", details: bool = False) -> list[Any]:
    """The scales D1, D2, ... of X, each shaped and labelled like X. The boundary is periodic."""
    values, _ = as_panel(X)
    filters = scale_filters(whole_number("scales", scales, 1, MAX_SCALES), wavelet, details)
    parts = [scale.apply(values).reshape(np.shape(X)) for scale in filters]
    return [X * 0.0 + part for part in parts] if hasattr(X, "iloc") else parts
