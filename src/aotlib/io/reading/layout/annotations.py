"""Rows beside the names that say more about each column: its unit, or a code."""

import re
import unicodedata

from aotlib.io.reading import vocabulary
from aotlib.io.reading.layout.kinds import Kind, kind_of
from aotlib.io.reading.notes import caution

_MEASURE = (
    r"(?:[kcmµμun]?[mglsvawjt]|[khm]?pa|[km]?hz|[kmg]wh?|mol|[uµμ]mol|h|hr|min|sec|d|day|yr|k|ft|in)"
    r"\^?(?:-?[123]|[²³])?"
)
UNIT = re.compile(
    r"[(\[].*[)\]]|[%°µμ$€£].{0,3}|\w{1,4}\^?[23]?/\w{1,3}\^?[23²³]?|[ymd]{2,4}[-/.][ymd/.-]+.*|"
    r"units?|[mck]m|[mk]g|[mu]v|k?hz|[hk]?pa|mbar|deg ?[cf]?|knots?|kts?|pp[mbt]|usd|eur|gbp|"
    r"percent|celsius|kelvin|degrees?|volts?|(?:milli|centi)?met(?:er|re)s|inch(?:es)?|feet|ft|"
    r"cfs|cumecs|psi|psu|ntu|bar|rpm|bpm|mph|db|[kmg]wh?|m[23²³]|secs?|seconds|ms|"
    rf"(?:millions|billions|thousands)\b.*|{_MEASURE}(?:[ .·]{_MEASURE})+|\d+[sdn]",
    re.IGNORECASE,
)
# Alone these could as well be names.
_LETTER_UNITS = frozenset(["m", "s", "K", "V", "A", "W", "g", "h", "C", "F", "N"])
_FIELD_FORMAT = re.compile(r"\d+[sdn]|[ymd]{2,4}[-/.].*|units?:?", re.IGNORECASE)
_UNIT_LABELS = frozenset({"unit", "units", "einheit", "unite", "unidad"})
_TRANSFORM_LABELS = re.compile(r"transform(ation)?s?(codes?)?|t(rans)?codes?")
_TRANSFORM_CODE = re.compile(r"\+?([0-7])(?:[.,]0*)?(?:[eE]\+?0+)?")
_CODE_LABELS = re.compile(r"codes?|factors?|groups?|ids?")


def count_units(cells: list[str]) -> int:
    plain = sum(bool(UNIT.fullmatch(cell)) for cell in cells)
    return plain + (sum(cell in _LETTER_UNITS for cell in cells) if plain else 0)


def units_in(block: list[list[str]], names: list[str]) -> list[str]:
    """A unit for each column, from the row of the header that mostly holds units."""
    for cells in block:
        filled = [cell for cell in cells if cell.strip("-")]
        if len(cells) != len(names) or cells[1:] == names[1:] or not filled:
            continue
        if vocabulary.key(cells[0]) in _UNIT_LABELS or 2 * count_units(filled) > len(filled):
            return [_bare_unit(cell) for cell in cells]
    return []


def holds_codes(cells: list[str], kinds: list[Kind]) -> bool:
    """A row such as 'Transform:,5,5,2', with a label where the table has a date or a number."""
    label = _label(cells, kinds)
    labelled = _TRANSFORM_LABELS.fullmatch(label) or _CODE_LABELS.fullmatch(label)
    return bool(labelled) and any(kind_of(cell) is Kind.NUMBER for cell in cells)


def transform_codes_in(rows: list[list[str]], kinds: list[Kind], source: str) -> list[int]:
    """McCracken and Ng's codes from 1 to 7, with 0 for a column that has none."""
    for cells in rows:
        if not _TRANSFORM_LABELS.fullmatch(label := _label(cells, kinds)):
            continue
        codes = []
        for cell, kind in zip(cells, kinds, strict=False):
            match = _TRANSFORM_CODE.fullmatch(unicodedata.normalize("NFKC", cell))
            codes.append(int(match[1]) if match else 0)
            if not match and kind is Kind.NUMBER and vocabulary.key(cell) not in ("", label):
                caution(source, f"the transform code {cell!r} is not from 1 to 7, and is ignored.")
        return codes
    return []


def _label(cells: list[str], kinds: list[Kind]) -> str:
    position = kinds.index(Kind.DATE) if Kind.DATE in kinds else 0
    fits = position < len(cells) and kinds[position] is not Kind.TEXT
    return vocabulary.key(cells[position]) if fits else ""


def _bare_unit(cell: str) -> str:
    unit = cell[1:-1] if cell[:1] + cell[-1:] in ("()", "[]") else cell
    return "" if _FIELD_FORMAT.fullmatch(unit) or not unit.strip("-") else unit
