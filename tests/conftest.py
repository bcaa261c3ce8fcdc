import os

import pytest
from threadpoolctl import threadpool_limits

# Two workers end together only if the longest files start first.
LONGEST = ("test_whole.py", "test_project.py", "test_survival.py", "test_real_prices.py")


def pytest_configure(config):
    # Left alone, xdist starts with the files that have the most tests.
    config.option.loadscopereorder = False
    # The processes that tests start would each compile the library, and compete for the cores.
    os.environ.update(PYTHONDONTWRITEBYTECODE="", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


def pytest_collection_modifyitems(items):
    rank = {name: place for place, name in enumerate(LONGEST)}
    items.sort(key=lambda item: rank.get(item.path.name, len(rank)))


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
