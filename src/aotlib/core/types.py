"""Names for the shapes that pass between modules, and the base of every result."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Span = tuple[int, int]
"""Half-open rows (start, stop) of a record."""
Regimes = Mapping[str, Sequence[Span]]
Seed = int | np.random.SeedSequence | np.random.Generator | None

SIGN_CONVENTION = "Q[i, j] > 0 means that j leads i; a positive net flow marks a receiver."


class Result:
    """Base of the result dataclasses: `result["p"]` is `result.p`, and `dict(result)` works."""

    def keys(self) -> list[str]:
        return [field.name for field in fields(self)]  # type: ignore[arg-type]

    def __contains__(self, name: str) -> bool:
        return name in self.keys()

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise KeyError(f"no field {name!r}; the fields are {', '.join(self.keys())}")
        return getattr(self, name)
