"""Inverse covariances as triangular factors, which take half the work of the inverses."""

import numpy as np

from aotlib.core.checks import SINGULAR
from aotlib.core.types import Array


def root_of(M: Array) -> Array:
    """The lower Cholesky factor, from the lower triangle."""
    from scipy.linalg.lapack import dpotrf

    root, failed = dpotrf(M, lower=True)
    if failed:
        raise np.linalg.LinAlgError("not positive definite")
    return root


def whitener(M: Array) -> Array:
    """The triangular L with L M L' = I."""
    from scipy.linalg.lapack import dtrtri

    return dtrtri(root_of(M), lower=True, overwrite_c=True)[0]


def residual_scatter(S0: Array, S1: Array, C: Array) -> Array:
    """S1 - C S0^-1 C', in the lower triangle."""
    from scipy.linalg.blas import dsyrk, dtrsm

    explained = dtrsm(1.0, root_of(S0), C, side=1, lower=True, trans_a=1)
    return dsyrk(-1.0, explained, 1.0, S1, lower=True)


def clear_residual(S0: Array, S1: Array, C: Array) -> Array | None:
    """`residual_scatter`, or None unless both it and S0 are clearly of full rank."""
    floor = np.diag(SINGULAR * np.diag(S0))
    try:
        root_of(S0 - floor)
        residual = residual_scatter(S0, S1, C)
        root_of(residual - floor)
    except np.linalg.LinAlgError:
        return None
    return residual


def times_transpose(A: Array, triangular: Array) -> Array:
    """Each matrix of A times the transpose of a lower triangular one, written over A."""
    from scipy.linalg.blas import dtrmm

    rows = dtrmm(1.0, triangular, A.reshape(-1, A.shape[-1]).T, lower=True, overwrite_b=True)
    return rows.T.reshape(A.shape)


def weighted(A: Array, left: Array, right: Array) -> Array:
    """The transposes of left A right', for whiteners `left` and `right`. A is overwritten."""
    return times_transpose(times_transpose(A, right).swapaxes(1, 2).copy(), left)
