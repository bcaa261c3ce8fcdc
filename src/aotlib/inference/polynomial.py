"""One episode's circulation as a polynomial of degree two in the blocks' flip bits.

Reversing block k adds a fixed change d_k to the record, so a linear filter F turns the reversed
record into F x + sum of g_k F d_k. Each F d_k is zero outside a short piece of rows. The sums
that an episode needs are linear or quadratic in those pieces, and two bits meet in a term only
where their pieces touch.

The lagged products enter as y' D y, where (D y)(t) = y(t - lag) - y(t + lag) with zeros outside
the episode. D is antisymmetric, so the cross term of u and v is M - M' with M = u' D v.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aotlib.core.episodes import inverse_scale
from aotlib.core.types import Array
from aotlib.inference.draws import distinct


class Piece(NamedTuple):
    """What reversing block `bit` adds to an episode, from its row `start` on."""

    start: int
    bit: int
    change: Array

    @property
    def stop(self) -> int:
        return self.start + len(self.change)


def _difference(x: Array, lag: int) -> Array:
    """D x, over the rows of x and `lag` more on each side."""
    out = np.zeros((len(x) + 2 * lag, x.shape[1]))
    out[2 * lag :] = x
    out[: len(x)] -= x
    return out


def _ends(change: Array, start: int, length: int, lag: int) -> Array:
    """What these rows add to the episode's first `lag` rows less its last `lag` rows."""
    head = change[: max(lag - start, 0)].sum(axis=0)
    return head - change[max(length - lag - start, 0) :].sum(axis=0)


class EpisodePolynomial:
    """The antisymmetric lagged sum of an episode, centred and scaled, under any pattern."""

    def __init__(self, y: Array, pieces: Sequence[Piece], lag: int, upper: tuple[Array, ...]):
        self._length, self._upper = len(y), upper
        self._mean = y.mean(axis=0)
        y = y - self._mean
        pieces = sorted(pieces, key=lambda piece: piece.start)
        self.bits = sorted({piece.bit for piece in pieces})
        place = {bit: position + 1 for position, bit in enumerate(self.bits)}

        # Row 0 is the constant term, then one row a piece, then one a touching pair of pieces.
        touching = _touching(pieces, lag)
        terms, n = 1 + len(pieces) + len(touching), y.shape[1]
        self._factors = np.zeros((2, terms), dtype=int)
        self._products = np.empty((terms, len(upper[0])))
        self._totals, self._squares, self._edges = np.zeros((3, terms, n))

        Dy = _difference(y, lag)[lag:-lag]
        self._store(0, y[lag:].T @ y[:-lag], np.einsum("ti,ti->i", y, y))
        self._totals[0], self._edges[0] = y.sum(axis=0), _ends(y, 0, len(y), lag)
        for term, (start, bit, u) in enumerate(pieces, start=1):
            rows = slice(start, start + len(u))
            products = u.T @ Dy[rows] + u[lag:].T @ u[:-lag]
            self._store(term, products, np.einsum("ti,ti->i", u, 2 * y[rows] + u))
            self._totals[term], self._edges[term] = u.sum(axis=0), _ends(u, start, len(y), lag)
            self._factors[:, term] = place[bit]
        for term, (a, b) in enumerate(touching, start=1 + len(pieces)):
            u, Dv = _shared_rows(a.change, a.start, _difference(b.change, lag), b.start - lag)
            squares = np.einsum("ti,ti->i", *_shared_rows(a.change, a.start, b.change, b.start))
            self._store(term, u.T @ Dv, 2 * squares)
            self._factors[:, term] = place[a.bit], place[b.bit]

    def _store(self, term: int, M: Array, squares: Array) -> None:
        self._products[term] = (M - M.T)[self._upper]
        self._squares[term] = squares

    def __call__(self, patterns: Array) -> Array:
        """Upper triangle of sum over t of z(t + lag) z(t)' - z(t) z(t + lag)', a row a pattern."""
        own, place = distinct(patterns[:, self.bits])
        # Patterns run along the last axis here, so that every slice below is contiguous.
        g = np.vstack([np.ones(len(own), dtype=bool), own.T])
        monomials = (g[self._factors[0]] & g[self._factors[1]]).astype(float)
        mean = self._totals.T @ monomials / self._length
        variance = (self._squares.T @ monomials - self._length * mean**2) / (self._length - 1)
        scale = inverse_scale(variance, self._mean[:, None])
        edges = self._edges.T @ monomials
        sums = self._products.T @ monomials
        i, j = self._upper
        for rows in _slabs(len(sums), len(own)):
            first, second, slab = i[rows], j[rows], sums[rows]
            slab += edges[first] * mean[second]
            slab -= mean[first] * edges[second]
            slab *= scale[first]
            slab *= scale[second]
        return sums.T[place]


def _slabs(rows: int, width: int) -> list[slice]:
    """Runs of rows small enough to stay in the processor's cache."""
    step = max(1, 12_000 // width)
    return [slice(first, first + step) for first in range(0, rows, step)]


def _touching(pieces: Sequence[Piece], lag: int) -> list[tuple[Piece, Piece]]:
    pairs = []
    for position, earlier in enumerate(pieces):
        following = position + 1
        while following < len(pieces) and pieces[following].start < earlier.stop + lag:
            pairs.append((earlier, pieces[following]))
            following += 1
    return pairs


def _shared_rows(u: Array, u_start: int, v: Array, v_start: int) -> tuple[Array, Array]:
    start = max(u_start, v_start)
    stop = max(min(u_start + len(u), v_start + len(v)), start)
    return u[start - u_start : stop - u_start], v[start - v_start : stop - v_start]
