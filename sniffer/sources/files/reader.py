"""What the reader of every file format offers. Readers do no I/O."""

from collections.abc import Iterable, Iterator

from sniffer.events import Chunk, Event, Link, Tick
from sniffer.sources.base import SourceOptions

MAX_TIME = 2.0**33
"""Seconds, up to the year 2242. A time beyond it is damage."""
MAX_READ = 1 << 16
"""Bytes in one read. All the frames of a read are in memory at once."""


class Unreadable(Exception):
    """The rest of the input cannot be read. The source puts its name in front."""


def within_limits(events: Iterable[Event]) -> Iterator[Event]:
    """Without impossible times, and with long reads in pieces."""
    for event in events:
        if event.time and abs(event.time) >= MAX_TIME and not isinstance(event, Tick):
            event.time = None
        if isinstance(event, Chunk) and len(event.data) > MAX_READ:
            for start in range(0, len(event.data), MAX_READ):
                data = event.data[start : start + MAX_READ]
                yield Chunk(event.link, data, event.time, event.direction)
        else:
            yield event


class Reader:
    def feed(self, data: bytes) -> Iterable[Event]:
        """Take the next bytes, cut anywhere."""
        raise NotImplementedError

    def pause(self) -> Iterable[Event]:
        """A pipe has gone quiet: give up what was held back in case more of it followed."""
        return ()

    def finish(self) -> Iterable[Event]:
        """There is no more, or feed() has raised: give up all that is held."""
        return ()

    def check_complete(self) -> None:
        """Raise Unreadable if the input ended in the wrong place, or a part could not be read."""


class RawReader(Reader):
    """The bytes of the wire, as they are."""

    def __init__(self, name: str, options: SourceOptions) -> None:
        self._link = Link(name, options.line)

    def feed(self, data: bytes) -> Iterable[Event]:
        return (Chunk(self._link, data),)
