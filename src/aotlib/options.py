"""An option is declared once, as a dataclass field. The command and the docs are built from it."""

from collections.abc import Mapping
from dataclasses import Field, field, fields
from typing import Any, TypeVar

T = TypeVar("T")


def option(default: T, help: str, metavar: str | None = None, flag: Any = None) -> T:
    """A field that is also a keyword of `analyse` and a flag of the command.

    `flag` is the type that the command line parses, where that is not the field's own.
    """
    return field(default=default, metadata={"help": help, "metavar": metavar, "flag": flag})


def options_of(holder: Any) -> list[Field[Any]]:
    return [own for own in fields(holder) if "help" in own.metadata]


def given_to(holder: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `values` that are options of this dataclass."""
    return {own.name: values[own.name] for own in options_of(holder) if own.name in values}
