"""For a recording, bytes are safer in the file than waiting for the rest of their frame."""

from collections.abc import Iterator

from sniffer.events import Break, Chunk, Event, Link, Tick
from sniffer.sources.base import Source
from sniffer.sources.merge import MergedSource

LONGEST_WAIT = 0.65
"""Seconds. With a tick before and after it, that is under the second that a recording may lose."""


class ImpatientSource(MergedSource):
    """Ends whatever frame is open on a link that has gone quiet."""

    def __init__(self, source: Source) -> None:
        super().__init__([source])

    def _events(self, index: int) -> Iterator[Event]:
        quiet_since: dict[Link, float | None] = {}
        for event in self._sources[index]:
            if type(event) is Chunk:
                quiet_since[event.link] = None
            elif type(event) is Break:
                quiet_since.pop(event.link, None)
            elif type(event) is Tick:
                for link, since in list(quiet_since.items()):
                    if since is None:
                        quiet_since[link] = event.time
                    elif event.time - since >= LONGEST_WAIT:
                        del quiet_since[link]
                        yield Break(link)
            yield event
