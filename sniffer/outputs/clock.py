"""Frame times for people."""

from time import localtime, strftime

DATED_FROM = 100_000_000
"""A smaller time counts from the start of a log, not from 1970."""
_DATED_UNTIL = 32_000_000_000


def is_dated(time: float) -> bool:
    return DATED_FROM <= time < _DATED_UNTIL


class Clock:
    """Local time to the millisecond, or plain seconds where the source has no date."""

    def __init__(self, pattern: str = "%H:%M:%S") -> None:
        self._pattern = pattern
        self._second, self._second_text = -1, ""

    def __call__(self, time: float | None) -> str:
        if time is None:
            return ""
        if not DATED_FROM <= time < _DATED_UNTIL:
            return f"{time:.6f}"
        second, millisecond = divmod(round(time * 1000), 1000)
        if second != self._second:
            self._second, self._second_text = second, strftime(self._pattern, localtime(second))
        return f"{self._second_text}.{millisecond:03d}"
