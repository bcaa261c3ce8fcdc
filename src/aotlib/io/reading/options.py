"""The options that settle what a file leaves open."""

import codecs
from dataclasses import dataclass, fields
from typing import Any

from aotlib.errors import InputError

SEPARATOR_NAMES = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "whitespace": " ",
    "pipe": "|",
}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. `None` means: work it out from the file."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    date_column: str | None = None
    sheet: str | int | None = None
    header: bool | None = None
    missing: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if self.separator is not None:
            object.__setattr__(self, "separator", _separator_character(str(self.separator)))
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}.")
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"--date-order must be dmy, mdy or ymd, not {self.date_order!r}.")
        if self.header not in (None, True, False):
            raise InputError(f"The option header must be true or false, not {self.header!r}.")
        if self.missing is not None:
            # A config file gives a list, a lone word or a bare number.
            many = isinstance(self.missing, list | tuple | set | frozenset)
            spellings = self.missing if many else (self.missing,)
            object.__setattr__(self, "missing", tuple(str(item).strip() for item in spellings))


def options_from(keywords: dict[str, Any]) -> ReadOptions:
    known = [field.name for field in fields(ReadOptions)]
    for key in keywords:
        if key not in known:
            raise InputError(f"Unknown reading option {key!r}. The options are {', '.join(known)}.")
    return ReadOptions(**keywords)


def _check_encoding(encoding: str) -> None:
    try:
        "".encode(codecs.lookup(encoding).name)
    except (LookupError, TypeError, UnicodeError):
        raise InputError(
            f"--encoding {encoding!r} is not a known encoding. "
            "Examples are utf-8, utf-16, cp1252 and shift_jis."
        ) from None


def _separator_character(given: str) -> str:
    character = SEPARATOR_NAMES.get(given.lower(), given)
    if len(character) != 1 or character in '"\r\n':
        raise InputError(
            "--separator must be one character, or comma, semicolon, tab, space or pipe, "
            f"not {given!r}."
        )
    return character
