"""Find an entry's value in the result files."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aotlib.errors import InputError, Skipped
from aotlib.exhibits.entries import Entry
from aotlib.io.results import plain, read_csv, read_json

STEP = re.compile(r"\[([^\]]*)\]|([^.\[]+)")


@dataclass(frozen=True)
class Reading:
    """When the value is `absent`, `text` is the word to print and `reason` says why."""

    text: str
    value: Any = None
    details: dict[str, Any] = field(default_factory=dict)
    absent: bool = False
    reason: str = ""


def _select(rows: list[dict[str, Any]], conditions: str) -> dict[str, Any]:
    wanted = dict(condition.split("=", 1) for condition in conditions.split(","))
    for key, value in wanted.items():
        if rows and all(str(row[key]) != value for row in rows):
            raise Skipped(f"this run has no {key} {value}")
    (row,) = (row for row in rows if all(str(row[key]) == wanted[key] for key in wanted))
    return row


class Results:
    """The result files below one folder, each read once.

    With `declared`, no other file may be read, so that a rule cannot miss one of its inputs.
    """

    def __init__(self, folder: Path, declared: Iterable[Path] | None = None):
        self._folder = folder
        self._declared = None if declared is None else set(declared)
        self._documents: dict[str, Any] = {}

    def __getitem__(self, file: str) -> Any:
        if file not in self._documents:
            path = self._folder / file
            if self._declared is not None and path not in self._declared:
                raise InputError(
                    f'{path} is not an input of this rule. Name it in full: results["{file}"].'
                )
            is_table = path.suffix == ".csv"
            document = plain(read_csv(path).to_dict("records")) if is_table else read_json(path)
            self._documents[file] = document
        return self._documents[file]

    def _walk(self, entry: Entry) -> tuple[Any, Any]:
        """The node that the entry's field names, and the one that holds it."""
        parent, node = None, self[entry.file]
        for conditions, key in [*STEP.findall(entry.field), ("", "")]:
            if isinstance(node, dict) and isinstance(node.get("skipped"), str):
                raise Skipped(node["skipped"])
            if conditions:
                parent, node = node, _select(node, conditions)
            elif key:
                parent, node = node, node[int(key) if isinstance(node, list) else key]
        return parent, node

    def read(self, name: str, entry: Entry) -> Reading:
        """A value that is missing with no reason on record is an error that names `name`."""
        where = f"{name}: {entry.field} in {entry.file}"
        try:
            parent, node = self._walk(entry)
        except Skipped as reason:
            return Reading("skipped", absent=True, reason=str(reason))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{where} is missing. Correct the field, or rerun its rule.") from None
        details = node if isinstance(node, dict) else {"value": node}
        value = details.get("value")
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            row = parent if isinstance(parent, dict) else {}
            if row.get("undefined_reason"):
                return Reading("undefined", absent=True, reason=row["undefined_reason"])
            if entry.field.endswith("p_adjusted") and row.get("inferential") is False:
                return Reading("--", absent=True, reason="the cell is outside the family")
            raise InputError(f"{where} is missing or not finite. Rerun the rule that makes it.")
        try:
            return Reading(entry.printed(value), value, details)
        except (TypeError, ValueError):
            raise InputError(
                f"{where} is {value!r}, which {entry.format!r} cannot print."
            ) from None
