"""A line on stderr that is redrawn on a terminal, and logged now and then elsewhere."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from sniffer.cli.main import tell
from sniffer.escaping import printable

REDRAW_INTERVAL, LOG_INTERVAL = 0.5, 3600.0


class StatusLine:
    """A terminal that has gone away, as when SSH drops, must not end a recording."""

    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._due: float | None = None
        self._width = 0

    def show(self, now: float, text: Callable[[], str]) -> None:
        if self._due is None:
            self._due = now if self._on_terminal else now + LOG_INTERVAL
        if now < self._due:
            return
        if self._on_terminal:
            self._due = now + REDRAW_INTERVAL
            self._draw(printable(text()))
        else:
            self._due = now + LOG_INTERVAL
            self.tell(text())

    def tell(self, message: str) -> None:
        """With the date, since it may be read weeks later."""
        self.close()
        with suppress(OSError):
            tell(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {message}")

    def close(self) -> None:
        if self._width:
            self._draw("")

    def _draw(self, text: str) -> None:
        # With spaces, not escape codes, which an old Windows console would print.
        with suppress(OSError):
            room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
            line = text.ljust(self._width)[:room]
            os.write(sys.stderr.fileno(), f"\r{line}\r".encode(sys.stderr.encoding, "replace"))
        self._width = len(text)
