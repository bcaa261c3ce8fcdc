"""Typeset a document with whichever of latexmk and tectonic is installed."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from aotlib.errors import InputError
from aotlib.io.results import replacing

COMMANDS = {
    "latexmk": ["latexmk", "-pdf", "-interaction=nonstopmode", "-halt-on-error"],
    "tectonic": ["tectonic"],
}


def build_pdf(text: Path, parts: Sequence[Path], pdf: Path, beside: Sequence[Path] = ()) -> str:
    """Build in a scratch folder, and return TeX's output.

    `parts` keep their relative paths there, and the files in `beside` go next to the text.
    """
    tool = next(filter(shutil.which, COMMANDS), None)
    if tool is None:
        raise InputError("Neither latexmk nor tectonic is installed. Install one to get the PDF.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, pdf.parent.name)
        copies = {source: folder / source.name for source in (text, *beside)}
        for source, copy in (copies | {part: Path(scratch, part) for part in parts}).items():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
        done = subprocess.run(
            [*COMMANDS[tool], text.name],
            cwd=folder,
            env=os.environ | {"SOURCE_DATE_EPOCH": "0"},  # The same bytes on every run.
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        output = done.stdout + done.stderr
        if done.returncode:
            start = output.find("\n!")
            detail = output[start : start + 500] if start >= 0 else output[-500:]
            raise InputError(f"{tool} could not typeset {text.name}:{detail}")
        with replacing(pdf) as target:
            shutil.copyfile(folder / f"{text.stem}.pdf", target)
    return output
