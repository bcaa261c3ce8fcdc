"""The choices that shape an analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from aotlib.core.checks import whole_number
from aotlib.core.features import BASES
from aotlib.core.seeds import stream
from aotlib.core.wavelets import MAX_SCALES, Filter, scale_filters
from aotlib.errors import InputError

MAX_DRAWS = 100_000


@dataclass(frozen=True)
class Settings:
    """A length of None is chosen from the data. No `inferential_scales` means all of them."""

    scales: int = 0
    wavelet: str = "sym4"
    details: bool = False
    inferential_scales: int | None = None
    draws: int = 999
    seed: int = 0
    alpha: float = 0.05
    block_length: int | None = None
    fold_length: int | None = None
    jackknife_length: int | None = None
    pairs: bool = False
    pair_block_length: int | None = None
    lags: int = 0
    features: str | None = None
    window: int = 0

    def __post_init__(self) -> None:
        whole_number("scales", self.scales, 0, MAX_SCALES)
        whole_number("draws", self.draws, 1, MAX_DRAWS)
        for name in ("seed", "lags", "window"):
            whole_number(name, getattr(self, name), 0)
        for name in ("block_length", "fold_length", "jackknife_length", "pair_block_length"):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), 2)
        if not 0 < self.alpha < 0.5:
            raise InputError(f"alpha must lie between 0 and 0.5, not {self.alpha!r}.")
        if self.features not in (None, "auto", *BASES):
            raise InputError(
                f"Unknown features {self.features!r}. Choose auto or one of {', '.join(BASES)}."
            )

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Settings":
        """From whichever sections of the workflow's config are present."""
        sections = (
            config.get(name, {}) for name in ("wavelet", "estimation", "test", "extensions")
        )
        values = {key: value for section in sections for key, value in section.items()}
        return cls(seed=config.get("seed", 0), **values)

    @property
    def filters(self) -> tuple[Filter, ...]:
        return scale_filters(self.scales, self.wavelet, self.details)

    @property
    def reversal_seed(self) -> np.random.SeedSequence:
        return stream(self.seed, "reversal")

    def is_inferential(self, scale: str) -> bool:
        return scale in [own.name for own in self.filters[: self.inferential_scales]]
