"""Frame times for people."""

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
        self._second, self._second_text = -1, ""

    def text(self, time: float | None) -> str:
        if time is None:
            return ""
        if not DATED_FROM <= time < _DATED_UNTIL:
            return f"{time:.6f}"
        milliseconds = int(time * 1000 + 0.5)
        if milliseconds // 1000 != self._second:
            self._second = milliseconds // 1000
            self._second_text = strftime(self._pattern, localtime(self._second))
        return self._second_text + _FRACTIONS[milliseconds % 1000]
