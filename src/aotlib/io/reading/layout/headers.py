"""Column names from the rows above the data."""

from aotlib.errors import InputError
from aotlib.io.reading import vocabulary
from aotlib.io.reading.cells import shortened
from aotlib.io.reading.layout.annotations import count_units
from aotlib.io.reading.layout.kinds import Kind, kind_of


def column_names(
    block: list[list[str]], kinds: list[Kind], body: list[list[str]]
) -> list[str] | None:
    """One name a column, or None if no row of the block could be a header."""
    fitted = [_fitted(cells, kinds, body) for cells in block]
    levels = [cells for cells in fitted if cells is not None]
    full = [i for i, cells in enumerate(levels) if _names_most_columns(cells, kinds)]
    if not full:
        return None
    main = max(full, key=lambda i: (_merit(levels[i], kinds), i))
    names = list(levels[main])
    # pandas writes the name of the index on a row of its own, below stacked headers.
    if main < len(levels) - 1 and not any(levels[-1][1:]):
        names[0] = levels[-1][0]
    for position in range(len(levels)):
        if position != main and abs(position - main) <= 2:
            names = _qualified(names, levels[position], before=position < main)
    return [" ".join(name.split()) for name in names]


def is_numeric_header(first: list[str], kinds: list[Kind], body: list[list[str]]) -> bool:
    """Whether a first row of numbers holds names, as the 0,1,2 that pandas writes."""
    if sum(kind_of(cell) is Kind.DATE for cell in first) > max(2, len(first) / 2):
        raise InputError(
            "the dates run along the first row. Transpose the table, so that each series is a "
            "column and each time a row."
        )
    names = first[1:] if first[0] == "" or kinds[0] is Kind.TEXT else first
    if len(set(names)) < max(2, len(names)) or not body or not all(map(str.isdecimal, names)):
        return False
    counting = names in ([str(i + origin) for i in range(len(names))] for origin in (0, 1))
    whole = [cell.lstrip("-").isdecimal() for cells in body for cell in cells[1:] if cell]
    stands_out = 2 * sum(whole) < len(whole)
    if counting and (first[0] == "" or (stands_out and len(names) > 2)):
        return True
    if stands_out or (counting and len(names) > 2):
        raise InputError(
            f"the first row ({shortened(' '.join(first), 40)}) could hold names or data. "
            "Use --header or --no-header."
        )
    return False


def _fitted(cells: list[str], kinds: list[Kind], body: list[list[str]]) -> list[str] | None:
    """The row with one cell a column, if it can be lined up with the body."""
    width = len(kinds)
    if cells[0] in ("#", "%") and len(cells) == width + 1:
        cells = [cell.removesuffix(",") for cell in cells[1:]]
    elif cells[0] in ("#", "%") and kinds[0] is not Kind.NUMBER:
        return None
    elif (len(cells[0]) > 1 and cells[0].startswith("#")) or _is_commented_time(cells[0]):
        cells = [cells[0].lstrip("#% "), *cells[1:]]
    if len(cells) >= width:
        return None if any(cells[width:]) else cells[:width]
    if all(not any(row[len(cells) :]) for row in body):
        return cells + [""] * (width - len(cells))
    if len(cells) == width - 1:
        # Splitting at spaces cuts a timestamp in two.
        if kinds[:2] == [Kind.DATE, Kind.CLOCK] and _is_date_word(cells[0]):
            return [cells[0], "", *cells[1:]]
        if len(cells) > 1 and _has_row_names(cells, kinds, body):
            return ["", *cells]
    return None


def _is_commented_time(name: str) -> bool:
    """'% date' is a name in a comment, where '% change' is a name as it stands."""
    return name.startswith("%") and vocabulary.key(name) in vocabulary.HEADER_WORDS


def _is_date_word(name: str) -> bool:
    return vocabulary.key(name) in vocabulary.DATE | vocabulary.TIME | vocabulary.DAY


def _has_row_names(cells: list[str], kinds: list[Kind], body: list[list[str]]) -> bool:
    """R, and pandas when it prints, leave the first column without a cell in the header."""
    firsts = [row[0] for row in body if row]
    if firsts in ([str(i + origin) for i in range(len(firsts))] for origin in (0, 1)):
        return vocabulary.key(cells[0]) not in vocabulary.COUNTER | vocabulary.TIME
    # Decimal points show that the surplus cell does not come from an unquoted decimal comma.
    return kinds[0] is Kind.DATE and not _is_date_word(cells[0]) and "." in body[0][-1]


def _names_most_columns(cells: list[str], kinds: list[Kind]) -> bool:
    named = [bool(c) for c, kind in zip(cells, kinds, strict=True) if kind is Kind.NUMBER]
    return 2 * sum(named) >= len(named) and any(cells)


def _merit(cells: list[str], kinds: list[Kind]) -> tuple[bool, int, int, int]:
    """Names beat units, distinct names beat group names, and known words beat others."""
    filled = [cell for cell in cells if cell]
    units = count_units(filled)
    series = {c for c, kind in zip(cells, kinds, strict=True) if c and kind is not Kind.DATE}
    known = sum(vocabulary.key(cell) in vocabulary.HEADER_WORDS for cell in filled)
    return 2 * units <= len(filled), len(series), known, -units


def _qualified(names: list[str], level: list[str], before: bool) -> list[str]:
    """Names joined with another row of the header, where that tells repeated ones apart."""
    # A merged cell is written once, at the left end of its span.
    spans: list[str] = []
    for cell in level:
        spans.append(cell or "".join(spans[-1:]))
    given = [name for name in names if name]
    pairs = {(name, span) for name, span in zip(names, spans, strict=True) if name}
    if len(pairs) == len(set(given)):
        return [
            name or (cell if _is_date_word(cell) else "")
            for name, cell in zip(names, level, strict=True)
        ]
    return [
        name if _is_date_word(name) else (f"{span} {name}" if before else f"{name} {span}")
        for name, span in zip(names, spans, strict=True)
    ]
