"""Who leads whom, whatever the signs: every series in order, and the direct links."""

from aotlib.inference.links.correlations import LaggedCorrelations, lagged_correlations
from aotlib.inference.links.leaders import lead_matrix, sign_matrix
from aotlib.inference.links.result import Leader, Link, LinkTest
from aotlib.inference.links.run import link_test

__all__ = [
    "LaggedCorrelations",
    "Leader",
    "Link",
    "LinkTest",
    "lagged_correlations",
    "lead_matrix",
    "link_test",
    "sign_matrix",
]
