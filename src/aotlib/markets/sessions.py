"""Split a receiver's day at its opening auction, and pair it with a sender's earlier session."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aotlib.core.types import Array
from aotlib.errors import InputError


@dataclass(frozen=True)
class TradingHours:
    """Local times as HH:MM. An open later than the close falls on the evening before."""

    timezone: str
    open: str
    close: str

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> "TradingHours":
        return cls(row["timezone"], row["open"], row["close"])

    def _utc(self, days: pd.DatetimeIndex, time: str) -> Array:
        try:
            local = (days + pd.Timedelta(f"{time}:00")).tz_localize(
                self.timezone, ambiguous=np.zeros(len(days), bool), nonexistent="shift_forward"
            )
        except (ValueError, KeyError):
            raise InputError(
                f"The trading time {time!r} in {self.timezone!r} is not understood. In the "
                "markets table write times as HH:MM and zones like Asia/Tokyo."
            ) from None
        return np.asarray(local.tz_convert(None), dtype="datetime64[m]")

    def closes(self, days: pd.DatetimeIndex) -> Array:
        return self._utc(days, self.close)

    def opens(self, days: pd.DatetimeIndex) -> Array:
        overnight = self.open.zfill(5) > self.close.zfill(5)
        return self._utc(days - pd.Timedelta(days=int(overnight)), self.open)


def ladder_frame(
    receiver: pd.DataFrame,
    sender: pd.DataFrame,
    receiver_hours: TradingHours,
    sender_hours: TradingHours,
) -> pd.DataFrame:
    """One row a receiver day, from two tables of `open` and `close` on their own trading days.

    `gap` and `session` are the receiver's, with their lags. `sender` is the open-to-close return
    of the last session that closed before the receiver opened, and `sender_delayed` of the one
    before that. Both are missing when the receiver's previous open had seen that session already.
    """
    frame = pd.DataFrame(
        {
            "gap": np.log(receiver["open"] / receiver["close"].shift()),
            "session": np.log(receiver["close"] / receiver["open"]),
        }
    )
    frame[["gap_lag", "session_lag"]] = frame.shift().to_numpy()
    closed = np.searchsorted(sender_hours.closes(sender.index), receiver_hours.opens(frame.index))
    fresh = np.diff(closed, prepend=0) > 0
    returns = np.r_[np.nan, np.nan, np.log(sender["close"] / sender["open"])]
    frame["sender"] = np.where(fresh, returns[closed + 1], np.nan)
    frame["sender_delayed"] = np.where(fresh, returns[closed], np.nan)
    return frame
