"""The lag-one circulation of unfiltered episodes under any pattern, from sums over their blocks.

Reversal leaves an episode's means and scales alone, and negates the flows inside a block. What
remains is the one product across each join. With s = -1 for a reversed block, and u and v half
the sum and half the difference of its end rows, the block starts at u - s v and ends at u + s v.
So the circulation is linear in the signs and in the products of neighbouring signs.
"""

import numpy as np

from aotlib.core.stacked import Stacked
from aotlib.core.types import Array


class BlockTerms:
    """`terms` has the circulation as observed, then what each block and each join can change."""

    def __init__(self, stacked: Stacked, lengths: Array):
        z, stops = stacked.z, np.cumsum(lengths)
        i, j = np.triu_indices(z.shape[1], 1)
        self._joined = np.flatnonzero(~np.isin(stops, np.cumsum(stacked.lengths)))
        heads, tails, before = z[stops - lengths], z[stops - 1], self._joined
        u, v = (tails + heads) / 2, (tails - heads) / 2
        around = np.zeros_like(u)
        around[before] += u[before + 1]
        around[before + 1] += u[before]

        self.terms = np.empty((1 + len(lengths) + len(before), len(i)))
        blocks, joins = np.split(self.terms[1:], [len(lengths)])
        for own, products in stacked.block_products(lengths):
            products += around[own, :, None] * v[own, None]
            blocks[own] = products[:, i, j] - products[:, j, i]
            among = slice(*np.searchsorted(before, [own.start, own.stop]))
            earlier, later = v[before[among]], v[before[among] + 1]
            joins[among] = earlier[:, i] * later[:, j] - later[:, i] * earlier[:, j]
        constant = u[before + 1].T @ u[before]
        self.terms[0] = constant[i, j] - constant[j, i] + self.terms[1:].sum(axis=0)
        self.terms[1:] *= -2
        self.terms /= 2 * (len(z) - len(stacked.lengths))

    def weights(self, flips: Array) -> Array:
        """For each pattern, which of `terms` add up to its circulation."""
        broken = flips[:, self._joined] ^ flips[:, self._joined + 1]
        return np.hstack([np.ones((len(flips), 1), dtype=bool), flips, broken]).astype(float)
