"""LaTeX from results: escaped text, and the macro file."""

import re
import unicodedata
from collections.abc import Mapping

from aotlib.exhibits.entries import Entry
from aotlib.exhibits.lookup import Reading, Results

_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "²": r"\textsuperscript{2}",
}


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isspace():
        return " "
    code = ord(character)
    accented = code < 0x180 and unicodedata.normalize("NFD", character) != character
    # pdfLaTeX stops at a letter that its fonts lack, so others are spelt by their code.
    return (
        character if 32 < code < 127 or accented or character in "ßæÆøØłŁı" else f"(U+{code:04X})"
    )


def escape(text: object) -> str:
    return "".join(map(_character, str(text)))


def escape_figures(text: object) -> str:
    """Escaped prose, with true minus signs and powers of ten."""
    escaped = re.sub(r"(?<![\w.])-(?=\d)", "$-$", escape(text)).replace("0e+00", "0")
    tied = re.sub(r"\b([tp]) = ", r"$\1 =$~", escaped)
    powers = re.sub(r"\b(\d)e-0?(\d+)", r"$\1\\times10^{-\2}$", tied)
    return powers.replace(r"$1\times", "$")


def typeset(reading: Reading, entry: Entry) -> str:
    if reading.absent:
        return rf"\textnormal{{{reading.text}}}"
    return escape(reading.text) if entry.format == "text" else reading.text.replace("%", r"\%")


def macro_file(entries: Mapping[str, Entry], results: Results, notice: str) -> str:
    lines = [f"% Generated from the result files; do not edit. {notice}".strip()]
    for name, entry in entries.items():
        value = typeset(results.read(f"Macro \\{name}", entry), entry)
        lines.append(rf"\newcommand{{\{name}}}{{{value}}}")
    return "\n".join(lines) + "\n"
