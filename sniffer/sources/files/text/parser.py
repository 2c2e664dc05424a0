"""What the parsers of all text formats share."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from sniffer.events import BACKWARD, FORWARD, SHARED, Break, Chunk, Event, Link
from sniffer.sources.base import SourceOptions
from sniffer.sources.files.reader import MAX_READ

if TYPE_CHECKING:
    from sniffer.sources.files.text.clock import Clock

MAX_PORTS = 256
"""Ports that one log may name before the first is forgotten."""
HEAD = 300
"""Characters at a line's start in which its time and direction are looked for."""

_SENT = r"tx|txd|sen[dt]|sending|writ(?:e|ten|ing)|out|req|request|query|отправ\w+|запрос|передача"
_RECEIVED = (
    r"rx|rxd|recv|receiv(?:e|ed|ing)|read|readframe|in|resp|response|reply|answer"
    r"|при[её]м|принято|получено|ответ"
)
DIRECTION = re.compile(
    rf"(?i)(?<![^\W_])(?:(?P<sent>{_SENT})|(?:{_RECEIVED}))(?![^\W\d_])"
    r"|(?<![^\s\]):;,|])(?:(?P<out>[-=]*>+|→)|<+[-=]*|←)(?![\w.]{1,20}>)"
)


@lru_cache(maxsize=64)
def direction_in(text: str) -> int:
    """The direction that the text's last word or arrow of that kind gives."""
    marks = list(DIRECTION.finditer(text))
    words = [mark for mark in marks if mark[0][0].isalpha()] or marks
    if not words:
        return SHARED
    return FORWARD if words[-1]["sent"] or words[-1]["out"] else BACKWARD


class LineParser:
    """Turns lines into events. It gets the first lines ahead, to learn the file's habits from."""

    def __init__(self, name: str, options: SourceOptions, sample: Sequence[str]) -> None:
        self.name = name
        self.options = options
        self.sample = sample
        self.link = Link(name, options.line)
        self._ports: dict[str, Link] = {}
        self._channels: list[str] = []
        self._read: Chunk | None = None

    def parse(self, line: str) -> Iterable[Event] | None:
        """None for a line that is not understood. Blank lines never come here."""
        raise NotImplementedError

    def finish(self) -> Iterable[Event]:
        if "clock" in vars(self):
            self.clock.finish()
        return self.flush()

    @cached_property
    def clock(self) -> "Clock":
        from sniffer.sources.files.text.clock import Clock

        return Clock(self.sample, self.notify)

    def notify(self, message: str) -> None:
        self.options.notify(f"{self.name}: {message}")

    def begin(self, time: float | None, direction: int, link: Link | None = None) -> list[Event]:
        """Start a read, whose rows follow. Returns the one before it."""
        events = self.flush()
        self._read = Chunk(link or self.link, b"", time, direction)
        return events

    @property
    def reading(self) -> bool:
        return self._read is not None

    def add(self, data: bytes) -> list[Event]:
        if self._read is None:
            self._read = Chunk(self.link, b"")
        self._read.data += data
        return self.flush() if len(self._read.data) >= MAX_READ else []

    def flush(self) -> list[Event]:
        """Give up the rows so far. Any that follow keep their time and direction."""
        read = self._read
        if read is None or not read.data:
            return []
        self._read = Chunk(read.link, b"", read.time, read.direction)
        return [read]

    def end(self) -> list[Event]:
        events, self._read = self.flush(), None
        return events

    def port(self, name: str, events: list[Event]) -> Link:
        """The link of a port that the log names."""
        if name not in self._ports:
            self._ports[name] = Link(name, self.options.line)
            if len(self._ports) > MAX_PORTS:
                events += self.end()
                events.append(Break(self._ports.pop(next(iter(self._ports))), final=True))
        return self._ports[name]

    def channel(self, name: str, events: list[Event]) -> tuple[Link, int]:
        """One channel is a shared wire, two are a link's directions, and more are other ports."""
        if name not in self._channels and len(self._channels) < 2:
            self._channels.append(name)
        if name not in self._channels:
            return self.port(name, events), SHARED
        if len(self._channels) == 1:
            return self.link, SHARED
        return self.link, (FORWARD, BACKWARD)[self._channels.index(name)]
