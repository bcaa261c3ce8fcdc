"""A cached CSV file, and the sidecar that says what it holds."""

import hashlib
import json
import os
import uuid
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from aotlib.errors import InputError
from aotlib.markets.sources.settings import Source

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Record:
    provider: str
    ticker: str
    start: date
    end: date
    sha256: str
    mirror: str | None

    def covers(self, source: Source, start: date, end: date) -> bool:
        same_series = (self.provider, self.ticker) == (source.provider, source.ticker)
        return same_series and self.start <= start and end <= self.end


@dataclass(frozen=True)
class CachedFile:
    path: Path

    @property
    def sidecar(self) -> Path:
        return self.path.with_name(self.path.name + ".json")

    @property
    def damaged_copy(self) -> Path:
        return self.path.with_name(self.path.name + ".damaged")

    def is_users_own(self) -> bool:
        return self.path.exists() and not self.sidecar.exists()

    def verified_record(self) -> Record | None:
        """The sidecar's content, or None if either file is missing or damaged."""
        if not (self.path.exists() and self.sidecar.exists()):
            return None
        record = self._read_record()
        return record if record and record.sha256 == _checksum(self.path.read_bytes()) else None

    def store(
        self, content: bytes, source: Source, start: date, end: date, mirror: str | None
    ) -> None:
        fields = {
            "format_version": FORMAT_VERSION,
            "provider": source.provider,
            "ticker": source.ticker,
            "range": [str(start), str(end)],
            "sha256": _checksum(content),
            "mirror": mirror,
        }
        self.path.parent.mkdir(parents=True, exist_ok=True)
        sidecar = json.dumps(fields, indent=2).encode() + b"\n"
        # The sidecar goes first: an interruption must not leave what looks like the user's file.
        _replace_in_order({self.sidecar: sidecar, self.path: content})

    def _read_record(self) -> Record | None:
        try:
            fields = json.loads(self.sidecar.read_bytes())
            if fields["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{self.sidecar} comes from a newer aotlib. Upgrade, or use another cache."
                )
            start, end = map(date.fromisoformat, fields["range"])
            return Record(
                fields["provider"], fields["ticker"], start, end, fields["sha256"], fields["mirror"]
            )
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            return None


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _replace_in_order(contents: dict[Path, bytes]) -> None:
    """Write all files in full before renaming any, so that a full disk spoils nothing."""
    drafts = {path: path.with_name(f".{path.name}.{uuid.uuid4().hex}") for path in contents}
    try:
        for path, draft in drafts.items():
            with draft.open("wb") as file:
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
