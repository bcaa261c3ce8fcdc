"""`aot init`."""

import shutil
from pathlib import Path
from typing import Annotated

from typer import Argument

from aotlib.errors import InputError

PROJECT_FILES = (
    "Snakefile",
    "config.yaml",
    "environment.yml",
    "workflow/**/*",
    "profiles/*/config.yaml",
    "scripts/**/*.py",
    "manuscript/manuscript.tex",
    "manuscript/**/*.j2",
    "manuscript/*.bib",
    "results/README.md",
    "figures/README.md",
    "docs/*",
)


def project_source() -> Path:
    """The checkout that this package runs from, or else the copy that its wheel carries."""
    package = Path(__file__).resolve().parents[1]
    checkout = package.parents[1]
    in_checkout = package.parent.name == "src" and (checkout / "Snakefile").is_file()
    return checkout if in_checkout else package / "_project"


def init(folder: Annotated[Path, Argument(help="A new or empty folder.", metavar="DIR")]) -> None:
    """Write a Snakemake project that reproduces the paper, or runs on your own data."""
    source = project_source()
    files = [
        path.relative_to(source)
        for pattern in PROJECT_FILES
        for path in sorted(source.glob(pattern))
        if path.is_file() and "__pycache__" not in path.parts
    ]
    for file in files:
        if (folder / file).exists():
            raise InputError(f"{folder / file} exists, and nothing was written. Use a new folder.")
    try:
        for file in files:
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / file, folder / file)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Use another.") from None
    print(f"Wrote a project to {folder}. In it, run: snakemake --cores 2")
