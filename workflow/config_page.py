"""Print docs/config.md, from the schema and the defaults."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from settings import read_schema

HEAD = """# Config reference

Made by `make docs` from `workflow/schemas/config.schema.yaml`. Change a key in `config.yaml`, in a
file given to `--configfile`, or on the command line:

    snakemake --cores 2 --config seed=7 "test={draws: 999}"

An unknown key or a bad value stops the run before any job, with a message that names the key.

| Key | Default | Meaning |
| --- | --- | --- |"""


def rows(schema: dict[str, Any], values: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key, own in schema["properties"].items():
        if "properties" in own:
            yield from rows(own, values[key], f"{prefix}{key}.")
        else:
            yield f"| `{prefix}{key}` | `{json.dumps(values[key])}` | {own['description']} |"


if __name__ == "__main__":
    defaults = yaml.safe_load((Path(__file__).parents[1] / "config.yaml").read_bytes())
    print(HEAD, *rows(read_schema(), defaults), sep="\n")
