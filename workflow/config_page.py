"""Print docs/config.md. With --write, write it, config.yaml and quick.yaml from the schema."""

import json
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from schema import default_config, read_schema
from settings import checked

PAGE_HEAD = """# Config reference

Made by `make config` from `workflow/schemas/config.schema.yaml` and `workflow/studies.yaml`. Change
a key in `config.yaml`, in a file given to `--configfile`, or on the command line:

    snakemake --cores 2 --config seed=7 "test={draws: 999}"

A key that is left out takes its default, or its quick value when `quick` is true. An unknown key or
a bad value stops the run before any job, with a message that names the key.

| Key | Default | Quick | Meaning |
| --- | --- | --- | --- |"""
CONFIG_HEAD = """\
# Every setting of the workflow. Change it here, in a file given to --configfile, or with --config.
# A changed setting reruns only what depends on it, and one that is left out takes its default.
# In a checkout, `make config` writes this file anew with the defaults.
"""
QUICK_HEAD = """# Few replications, for a first look and for the tests: make quick, or
# snakemake --cores 2 --configfile workflow/resources/quick.yaml
# `make config` writes this file anew."""


def page_rows(schema: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key, own in schema["properties"].items():
        if "properties" in own:
            yield from page_rows(own, f"{prefix}{key}.")
        else:
            quick = f"`{json.dumps(own['quick'])}`" if "quick" in own else ""
            default = f"`{json.dumps(own['default'])}`"
            yield f"| `{prefix}{key}` | {default} | {quick} | {own['description']} |"


def _inline(value: Any) -> str:
    return yaml.safe_dump([value], default_flow_style=True, width=999, sort_keys=False)[1:-2]


def config_lines(schema: dict[str, Any], indent: str = "", inline: bool = False) -> Iterator[str]:
    for key, own in schema["properties"].items():
        section = "properties" in own and not inline
        if section and not indent:
            yield ""
        comment = f"{indent}# "
        about = own.get("description", "")
        yield from textwrap.wrap(about, 100, initial_indent=comment, subsequent_indent=comment)
        if section:
            yield f"{indent}{key}:"
            yield from config_lines(own, indent + "  ", inline=key == "studies")
        else:
            yield f"{indent}{key}: {_inline(default_config(own))}"


def quick_changes(schema: dict[str, Any]) -> dict[str, Any]:
    changes = {}
    for key, own in schema.get("properties", {}).items():
        if "quick" in own:
            changes[key] = own["quick"]
        elif inner := quick_changes(own):
            changes[key] = inner
    return changes


def generated_files() -> dict[str, str]:
    for quick in (False, True):
        checked({"quick": quick})
    schema = read_schema()
    changes = yaml.safe_dump(quick_changes(schema), default_flow_style=None, sort_keys=False)
    return {
        "docs/config.md": "\n".join([PAGE_HEAD, *page_rows(schema), ""]),
        "config.yaml": "\n".join([CONFIG_HEAD, *config_lines(schema), ""]),
        "workflow/resources/quick.yaml": f"{QUICK_HEAD}\n{changes}",
    }


if __name__ == "__main__":
    if sys.argv[1:] == ["--write"]:
        for name, text in generated_files().items():
            (Path(__file__).parents[1] / name).write_text(text, encoding="utf-8")
    else:
        print(generated_files()["docs/config.md"], end="")
