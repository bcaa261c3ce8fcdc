import pytest

from aotlib.errors import collected_warnings
from aotlib.records.options import Preparation
from aotlib.records.prepare import prepare_record


@pytest.fixture
def prepared():
    """Prepares data. The warnings of the last call are in `prepared.warnings`."""

    def run(data, **options):
        with collected_warnings() as run.warnings:
            return prepare_record(data, Preparation(**options))

    return run
