import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """Two test processes share the cores."""
    import numpy  # noqa: F401

    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def python():
    """The interpreter for runs of the workflow."""
    from runs.project import ENVIRONMENT
    from runs.warm import warm_python

    with warm_python(ENVIRONMENT) as path:
        yield path
