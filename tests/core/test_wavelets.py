import subprocess

import numpy as np
import pytest
import pywt

from aotlib import InputError, modwt
from helpers import needs, noise


def test_coefficients_equal_pywavelets_up_to_its_alignment():
    # swt centres the filter, and gives it the opposite sign.
    x = noise(256, 1)[:, 0]
    theirs = pywt.swt(x, "sym4", 4, trim_approx=True, norm=True)[:0:-1]
    for level, (ours, outside) in enumerate(zip(modwt(x, 4), theirs, strict=True), start=1):
        np.testing.assert_allclose(ours, -np.roll(outside, 4 * (2**level - 1)), atol=1e-10)


def test_details_equal_pywavelets():
    x = noise(256, 1)[:, 0]
    for ours, outside in zip(modwt(x, 3, details=True), pywt.mra(x, "sym4", 3)[:0:-1], strict=True):
        np.testing.assert_allclose(ours, outside, atol=1e-10)


@needs("Rscript")
@pytest.mark.parametrize("rows", [37, 501])
def test_any_length_equals_waveslim(rows, tmp_path):
    x = noise(rows, 1)[:, 0]
    np.savetxt(tmp_path / "x", x)
    script = """
        if (!requireNamespace("waveslim", quietly = TRUE)) quit(status = 3)
        w <- waveslim::modwt(scan("x", quiet = TRUE), "la8", 4)
        cat(format(unlist(w[1:4]), digits = 17))"""
    done = subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, text=True)
    if done.returncode == 3:
        pytest.skip("waveslim is not installed")
    np.testing.assert_allclose(
        np.ravel(modwt(x, 4)), np.array(done.stdout.split(), float), atol=1e-10
    )


def test_a_flat_stretch_filters_to_exactly_zero():
    x = noise(300, 1)
    x[100:250] = 7.3
    assert not modwt(x, 2)[1][130:250].any()


def test_an_unknown_wavelet_is_refused():
    with pytest.raises(InputError, match="la8"):
        modwt(noise(64, 2), wavelet="la8")
