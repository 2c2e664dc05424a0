"""What the reader of every file format offers. Readers do no I/O."""

from collections.abc import Iterable

from sniffer.events import Chunk, Event, Link
from sniffer.sources.base import SourceOptions

MAX_TIME = 2.0**33
"""Seconds, up to the year 2242. A time beyond it is damage."""


class Unreadable(Exception):
    """The rest of the input cannot be read. The source puts its name in front."""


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
