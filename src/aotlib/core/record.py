"""A raw record with its regimes and its breaks."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np

from aotlib.core.checks import Labels, as_episodes, check_estimable, series_names
from aotlib.core.episodes import cut, end_to_end
from aotlib.core.types import Array, Regimes, Span
from aotlib.core.wavelets import RAW, Filter
from aotlib.errors import InputError

WHOLE_RECORD = "all"


@dataclass(frozen=True)
class Record:
    """`stretches` are the unbroken runs of rows. No filter and no product leaves its stretch."""

    values: Array
    regimes: dict[str, list[Span]]
    stretches: list[Span]
    labels: Labels = None

    @property
    def names(self) -> list[str]:
        return series_names(self.labels, self.values.shape[1])

    def with_several_series(self) -> "Record":
        if len(self.names) < 2:
            raise InputError(
                f"There is only one series, {self.names[0]!r}, and a flow needs at least two."
            )
        return self

    def stretch_number(self, row: int) -> int:
        return bisect_right(self.stretches, row, key=lambda span: span[0]) - 1

    def filtered(self, span: Span, scale: Filter) -> Array:
        first, last = self.stretches[self.stretch_number(span[0])]
        return scale.apply(self.values[first:last], span[0] - first, span[1] - first)

    def episodes(self, regime: str, scale: Filter = RAW) -> list[Array]:
        return [self.filtered(span, scale) for span in self.regimes[regime]]


def as_record(
    data: Any, regimes: Regimes | None = None, stretches: Sequence[Span] | None = None
) -> Record:
    """A checked record from one table, or from a list of them stacked as separate stretches."""
    if isinstance(data, Record):
        return data
    arrays, labels = as_episodes(data)
    values = arrays[0] if len(arrays) == 1 else np.vstack(arrays)
    stretches = list(stretches or end_to_end(map(len, arrays)))
    regimes = {WHOLE_RECORD: stretches} if regimes is None else regimes
    record = Record(values, _checked_regimes(regimes, len(values)), stretches, labels)
    for name, spans in record.regimes.items():
        for start, stop in spans:
            if stop > stretches[record.stretch_number(start)][1]:
                raise InputError(
                    f"Episode {(start, stop)} of regime {name!r} crosses a break in the record. "
                    "Split it there."
                )
        where = "" if name == WHOLE_RECORD else f" in regime {name!r}"
        check_estimable(cut(values, spans), labels, where)
    return record


def _checked_regimes(regimes: Regimes, rows: int) -> dict[str, list[Span]]:
    if not hasattr(regimes, "items") or not regimes:
        raise InputError('regimes must map names to rows, such as {"crisis": [(0, 200)]}.')
    checked = {}
    for name, spans in regimes.items():
        if len(spans) == 0:
            raise InputError(f"Regime {name!r} has no episodes. Give it some, or leave it out.")
        for span in spans:
            whole = np.shape(span) == (2,) and all(isinstance(edge, Integral) for edge in span)
            if not whole or span[0] < 0 or span[1] > rows or span[1] - span[0] < 2:
                raise InputError(
                    f"Episode {span} of regime {name!r} must be (start, stop): two or more "
                    f"half-open rows within the record's {rows}."
                )
        checked[name] = sorted((int(start), int(stop)) for start, stop in spans)
    everything = sorted((span, str(name)) for name, spans in checked.items() for span in spans)
    for (earlier, first), (later, second) in pairwise(everything):
        if later[0] < earlier[1]:
            raise InputError(
                f"Episodes {earlier} of {first!r} and {later} of {second!r} overlap. "
                "A row can belong to one episode only."
            )
    return checked
