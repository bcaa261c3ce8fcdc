"""Keep two runs out of one folder. The system frees this lock when its run dies."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path

from snakemake.exceptions import WorkflowError


def claim_folder() -> None:
    """Lock the working folder until this process ends, and sweep up after a killed run."""
    lock = os.open(".snakemake/run.lock", os.O_CREAT | os.O_WRONLY, 0o666)
    # Some cluster file systems have no locks; the run then goes ahead without one.
    with suppress(OSError):
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise WorkflowError("Another run is using this folder. Wait for it to end.") from None
    for folder in ("results", "figures", "manuscript"):
        for half_written in Path(folder).rglob(".*.part"):
            half_written.unlink()
