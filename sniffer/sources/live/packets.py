"""iface: as the decoder sees it: packets go through the same reassembly as those from a file."""

from collections.abc import Iterator

from sniffer.events import Event
from sniffer.sources.base import SourceOptions
from sniffer.sources.live.source import LiveSource
from sniffer.sources.network.decoder import NetworkDecoder


class PacketSource(LiveSource):
    def __init__(self, name: str, kind: str, options: SourceOptions) -> None:
        self._network = NetworkDecoder(options)
        super().__init__(name, kind, options)

    def _data(self, time: float, channel: int, data: bytes) -> Iterator[Event]:
        yield from self._network.feed(channel, data, time)

    def _tick(self, time: float) -> Iterator[Event]:
        yield from self._network.expire(time)
        yield from super()._tick(time)

    def _end(self, time: float) -> Iterator[Event]:
        yield from self._network.finish()
        yield from super()._end(time)
