"""The fields of one written date or time of day."""

import re
from typing import NamedTuple

from aotlib.io.reading.vocabulary import MONTH_NUMBERS, WORDS_IN_DATES, fold

# Both Python and Arrow compile this one.
DATE_THEN_CLOCK = r"^(?P<date>.*?)(?:(?:[ _,]+|T)(?P<clock>\d{1,2}:\d\d.*))?$"
CLOCK = re.compile(
    r"(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,:](?P<fraction>\d+))?)?"
    r"\s*(?:(?P<half>[AaPp])\.?[Mm]\.?)?\s*(?P<zone>Z|[A-Z]{2,5})?\s*"
    r"(?:(?P<sign>[-+])(?P<offset_hours>\d\d?):?(?P<offset_minutes>\d\d)?)?"
    r"(?:\s*\[?[A-Za-z]+/[\w/]+\]?|\s[A-Z]{2,5})?"
)
_DATE_CHARACTERS = re.compile(r"\w[\w\s./,'-]*")
_QUARTER = re.compile(r"(\d{4})[ -]?q([1-4])|q([1-4])[ -/]?(\d{4})")
_OFFSET_AFTER_DATE = re.compile(r"(?<=^\d{4}-\d\d-\d\d)(?:z|[-+]\d\d:\d\d)$")
# Only abbreviations with one common meaning: CST, IST and AST each have several.
_ZONE_HOURS = {
    **dict.fromkeys(("Z", "UTC", "UT", "GMT", "WET"), 0),
    **dict.fromkeys(("CET", "MEZ", "BST", "WEST"), 1),
    **dict.fromkeys(("CEST", "MESZ", "EET"), 2),
    **{"EEST": 3, "MSK": 3, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11},
    **{"EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
}

Fields = tuple[int, int, int]


class Clock(NamedTuple):
    microseconds: int
    offset_minutes: int


def date_fields(text: str) -> dict[str, Fields]:
    """Year, month and day under each order that the spelling allows; empty if it is no date.

    The key "any" stands for a spelling with a single reading, whatever the file's order is.
    """
    text = _OFFSET_AFTER_DATE.sub("", fold(text))
    if not _DATE_CHARACTERS.fullmatch(text):
        return {}
    if quarter := _QUARTER.fullmatch(text):
        return {"any": (int(quarter[1] or quarter[4]), 3 * int(quarter[2] or quarter[3]) - 2, 1)}
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in WORDS_IN_DATES]
    if not words:
        return _numeric_fields(numbers)
    if len(words) == 1 and words[0] in MONTH_NUMBERS:
        return _named_month_fields(numbers, MONTH_NUMBERS[words[0]], text[0].isdigit())
    return {}


def months_covered(text: str) -> int:
    """12 for a year, 3 for a quarter, 1 for a month, and 0 for a spelling that names a day."""
    text = fold(text)
    if text.isdecimal():
        return {4: 12, 6: 1}.get(len(text), 0)
    if _QUARTER.fullmatch(text):
        return 3
    named = any(
        w in MONTH_NUMBERS and w not in WORDS_IN_DATES for w in re.findall(r"[^\W\d_]+", text)
    )
    return int(len(re.findall(r"\d+", text)) + named == 2)


def _numeric_fields(numbers: list[str]) -> dict[str, Fields]:
    lengths = "".join(str(min(len(number), 9)) for number in numbers).replace("1", "2")
    if lengths == "8":
        digits = numbers[0]
        return _numeric_fields([digits[:4], digits[4:6], digits[6:]])
    if lengths not in ("422", "224", "222", "42", "24"):
        return {}
    first, second, third = [*map(int, numbers), 1][:3]
    if lengths in ("422", "42"):
        return {"any": (first, second, third)}
    if lengths == "24":
        return {"any": (second, first, 1)}
    readings = {"dmy": (third, second, first), "mdy": (third, first, second)}
    if lengths == "222":
        readings["ymd"] = (first, second, third)
    return readings


def _named_month_fields(numbers: list[str], month: int, number_first: bool) -> dict[str, Fields]:
    lengths = "".join(str(min(len(number), 9)) for number in numbers).replace("1", "2")
    if lengths not in ("4", "2", "42", "24", "22"):
        return {}
    first, second = [*map(int, numbers), 1][:2]
    if lengths == "2":
        # 'Jan-20' is how a spreadsheet shows a month; '20-Jan' lacks its year.
        return {} if number_first or len(numbers[0]) == 1 else {"any": (first, month, 1)}
    if lengths in ("4", "42"):
        return {"any": (first, month, second)}
    if lengths == "22" and number_first:
        day_first = (second, month, first)
        return {"dmy": day_first, "mdy": day_first, "ymd": (first, month, second)}
    return {"any": (second, month, first)}


def clock_fields(text: str) -> Clock | None:
    """The time of day and its offset from UTC. An empty text is midnight."""
    if not text:
        return Clock(0, 0)
    match = CLOCK.fullmatch(text)
    if match is None or int(match["hour"]) > (12 if match["half"] else 24):
        return None
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] in "Pp")
    seconds = 3600 * hour + 60 * int(match["minute"]) + int(match["second"] or 0)
    fraction = int((match["fraction"] or "").ljust(6, "0")[:6])
    offset = 60 * int(match["offset_hours"] or 0) + int(match["offset_minutes"] or 0)
    if not match["sign"]:
        offset = 60 * _ZONE_HOURS.get(match["zone"], 0)
    return Clock(seconds * 10**6 + fraction, -offset if match["sign"] == "-" else offset)


def states_zone(text: str) -> bool:
    """Whether a written time says how it stands to UTC."""
    match = CLOCK.search(text)
    return match is not None and bool(match["sign"] or match["zone"] in _ZONE_HOURS)
