"""Frame times for people."""

from math import floor, inf
from time import localtime, strftime

DATED_FROM = 100_000_000
"""A smaller time counts from the start of a log, not from 1970."""
_DATED_UNTIL = 32_000_000_000
_FRACTIONS = [f".{milliseconds:03d}" for milliseconds in range(1000)]


def is_dated(time: float) -> bool:
    return DATED_FROM <= time < _DATED_UNTIL


class Clock:
    """Local time to the millisecond, or plain seconds where the source has no date."""

    def __init__(self, pattern: str = "%H:%M:%S") -> None:
        self._pattern = pattern
        self._second_text, self._second_starts = "", -inf
        """The last second that was shown, and its start in milliseconds."""

    def text(self, time: float | None) -> str:
        if time is None:
            return ""
        milliseconds = time * 1000.0 + 0.5
        if not 0.0 <= milliseconds - self._second_starts < 1000.0:
            if not is_dated(milliseconds / 1000):
                return f"{time:.6f}"
            second = floor(milliseconds) // 1000
            self._second_text = strftime(self._pattern, localtime(second))
            self._second_starts = second * 1000.0
        return self._second_text + _FRACTIONS[floor(milliseconds - self._second_starts)]
