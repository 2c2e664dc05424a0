"""A UART, bit by bit: what a receiver makes of a line when its settings are not the sender's."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from sniffer.line import LineSettings


def garble(
    chunks: Iterable[tuple[float, bytes]],
    sent: LineSettings,
    received: LineSettings,
    inverted: bool = False,
    checked: bool = False,
) -> Iterator[tuple[float, bytes]]:
    """Send the chunks and yield what is received. A time is that of a chunk's last byte.

    `inverted` swaps A and B. A character with a parity or framing error arrives as it was sampled,
    or as 00 if `checked`, which is what a POSIX port does with INPCK.
    """
    wire = _Wire(idle=int(not inverted))
    receiver = _Receiver(received, checked)
    for time, data in chunks:
        # A slow receiver's last character outlasts its chunk, and may run into this one.
        start = max(time - len(data) * sent.character_time, wire.busy_until)
        yield from receiver.read(wire, start)
        wire.send(data, start, sent)
        yield from receiver.read(wire, wire.busy_until)
    yield from receiver.read(wire, float("inf"))


def _parity_bit(value: int, parity: str) -> int:
    odd_ones = value.bit_count() & 1
    return {"E": odd_ones, "O": 1 - odd_ones, "M": 1, "S": 0}[parity]


class _Wire:
    """The times at which the level flips."""

    def __init__(self, idle: int) -> None:
        self._first_level = idle
        self._edges: list[float] = []
        self.busy_until = float("-inf")

    def send(self, data: bytes, start: float, line: LineSettings) -> None:
        for position, byte in enumerate(data):
            value = byte & ((1 << line.data_bits) - 1)
            bits = [0, *(value >> place & 1 for place in range(line.data_bits))]
            if line.parity != "N":
                bits.append(_parity_bit(value, line.parity))
            level = 1
            for place, bit in enumerate([*bits, 1]):
                if bit != level:
                    self._edges.append(start + position * line.character_time + place / line.baud)
                    level = bit
        self.busy_until = start + len(data) * line.character_time

    def level(self, time: float) -> int:
        return self._first_level ^ (bisect_right(self._edges, time) & 1)

    def next_fall(self, after: float) -> float | None:
        index = bisect_right(self._edges, after) + 1 - self.level(after)
        return self._edges[index] if index < len(self._edges) else None

    def forget(self, before: float) -> None:
        del self._edges[: bisect_right(self._edges, before) & ~1]


class _Receiver:
    """Starts on a falling edge, samples mid-bit, and looks at the first stop bit only."""

    def __init__(self, line: LineSettings, checked: bool) -> None:
        self._line = line
        self._checked = checked
        self._ready_at = float("-inf")

    def read(self, wire: _Wire, until: float) -> Iterator[tuple[float, bytes]]:
        """The characters that are complete by `until`, as one chunk if there are any."""
        line = self._line
        bit_time = 1 / line.baud
        stop_place = 1 + line.data_bits + (line.parity != "N")
        data = bytearray()
        end = 0.0
        while (fall := wire.next_fall(self._ready_at)) is not None:
            samples = [fall + (place + 0.5) * bit_time for place in range(stop_place + 1)]
            if samples[-1] > until:
                break
            if wire.level(samples[0]):
                self._ready_at = samples[0]  # Too short for a start bit.
                continue
            data.append(self._character([wire.level(time) for time in samples[1:]]))
            self._ready_at = samples[-1]
            end = fall + line.character_time
        wire.forget(self._ready_at)
        if data:
            yield end, bytes(data)

    def _character(self, bits: list[int]) -> int:
        line = self._line
        value = sum(bit << place for place, bit in enumerate(bits[: line.data_bits]))
        parity_holds = line.parity == "N" or bits[-2] == _parity_bit(value, line.parity)
        return 0 if self._checked and not (parity_holds and bits[-1]) else value
