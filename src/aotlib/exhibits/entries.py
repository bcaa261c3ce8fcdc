"""Where a reported number lives, and how it is printed."""

import csv
import math
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aotlib.errors import InputError

KINDS = ("input", "exact", "order", "monte_carlo", "single_draw", "data")
COLUMNS = ["macro", "file", "field", "format", "kind"]


@dataclass(frozen=True)
class Entry:
    """`field` is a path such as `regimes[regime=crisis].information.t`; a CSV is a list of rows.

    `format` is `text`, `order` (the power of ten), or a Python format with an optional factor,
    such as `.2f*1e3`.
    """

    file: str
    field: str
    format: str
    kind: str

    @property
    def factor(self) -> float:
        return float(self.format.partition("*")[2] or 1)

    def printed(self, value: Any) -> str:
        if self.format == "text":
            return str(value)
        if self.format == "order":
            # An error of exactly zero shows only that it is below the machine's precision.
            return str(math.floor(math.log10(abs(value) or sys.float_info.epsilon)))
        spec = self.format.partition("*")[0]
        if spec.endswith("d"):
            return format(round(value * self.factor), spec)
        text = format(value * self.factor, spec)
        return format(0.0, spec) if re.fullmatch(r"-[0.]+", text) else text


def read_macro_table(path: Path) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    for number, row in enumerate(csv.reader(lines, delimiter="\t"), start=1):
        row = [cell.strip() for cell in row]
        if not any(row) or row[0].startswith("#") or row == COLUMNS:
            continue
        where = f"{path.name}, line {number}"
        if len(row) != len(COLUMNS) or row[-1] not in KINDS:
            raise InputError(
                f"{where}: write {', '.join(COLUMNS)} with tabs between. "
                f"The kind is one of {', '.join(KINDS)}."
            )
        if not re.fullmatch("[A-Za-z]+", row[0]) or row[0] in entries:
            raise InputError(f"{where}: the macro {row[0]!r} must be new, and all letters.")
        entries[row[0]] = Entry(*row[1:])
    return entries
