import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """Two test processes share the cores."""
    import numpy  # noqa: F401

    with threadpool_limits(1):
        yield
