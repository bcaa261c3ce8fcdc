"""What the config may hold, and its defaults: the schema, joined with the list of studies."""

from pathlib import Path
from typing import Any

import yaml

FOLDER = Path(__file__).parent
JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", dict: "object"}


def _read(name: str) -> dict[str, Any]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load((FOLDER / name).read_text(encoding="utf-8"), loader)


def read_studies() -> dict[str, dict[str, Any]]:
    return _read("studies.yaml")


def _type_of(value: Any) -> dict[str, Any]:
    if isinstance(value, list):
        numbers = [item for item in value if isinstance(item, float)]
        return {"type": "array", "items": _type_of((numbers or value or [None])[0])}
    return {} if value is None else {"type": JSON_TYPES[type(value)]}


def _study_schema(name: str, study: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    keys = {}
    for key, default in study["size"].items():
        own = known.get(f"{name}.{key}") or known.get(key)
        if not own or (own["type"] == "array") != isinstance(default, list):
            own = _type_of(default) | {"description": f"See `aotlib.studies.{name}`."}
        keys[key] = own | {"default": default}
    for key, value in study["quick"].items():
        keys[key]["quick"] = value
    return {"description": study["about"], "properties": keys}


def _closed(schema: dict[str, Any]) -> dict[str, Any]:
    if "properties" not in schema:
        return schema
    keys = {key: _closed(own) for key, own in schema["properties"].items()}
    return schema | {"type": "object", "additionalProperties": False, "properties": keys}


def read_schema() -> dict[str, Any]:
    schema = _read("schemas/config.schema.yaml")
    known = schema.pop("$defs")
    schema["properties"]["studies"] = {
        "description": "Monte Carlo studies. docs/config.md explains their keys.",
        "properties": {
            name: _study_schema(name, study, known) for name, study in read_studies().items()
        },
    }
    return _closed(schema)


def default_config(schema: dict[str, Any], quick: bool = False) -> Any:
    if "properties" in schema:
        return {key: default_config(own, quick) for key, own in schema["properties"].items()}
    return schema["quick" if quick and "quick" in schema else "default"]
