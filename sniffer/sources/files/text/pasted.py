"""Hex given on the command line, and the simple text format."""

from collections.abc import Iterable

from sniffer.errors import UsageError
from sniffer.events import Chunk, Event, Link
from sniffer.sources.base import SourceOptions
from sniffer.sources.files.reader import Reader


class SimpleReader(Reader):
    def __init__(self, name: str, options: SourceOptions) -> None:
        self._link = Link(name, options.line)
        self._rest = b""

    def feed(self, data: bytes) -> Iterable[Event]:
        *lines, self._rest = (self._rest + data).split(b"\n")
        for line in lines:
            if words := line.decode().split():
                time = float(words.pop(0)) if "." in words[0] else None
                yield Chunk(self._link, bytes.fromhex("".join(words)), time)

    def finish(self) -> Iterable[Event]:
        return self.feed(b"\n")


def read_pasted(text: str, name: str, options: SourceOptions) -> list[Event]:
    try:
        return [Chunk(Link(name, options.line), bytes.fromhex(text))]
    except ValueError as error:
        raise UsageError(f"--hex: {error}") from None
