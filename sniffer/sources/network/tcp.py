"""One direction of a TCP connection, put back in order."""

from heapq import heappop, heappush

MAX_WAITING_BYTES = 1 << 20
MAX_WAITING_SEGMENTS = 1024
"""What may wait behind a hole before the missing bytes count as lost."""

Piece = tuple[bytes | int, float | None]
"""Bytes in order, or the number of bytes lost at this place; and the time."""

_HALF = 1 << 31
_MASK = (1 << 32) - 1


class TcpStream:
    """Positions are sequence numbers that keep counting past 2**32."""

    def __init__(self, first: int, *, from_handshake: bool) -> None:
        self.first = first
        self.from_handshake = from_handshake
        self.waiting_bytes = 0
        self._next = self._acknowledged = first
        self._end: int | None = None
        self._waiting: list[tuple[int, bytes, int, float]] = []

    @property
    def has_hole(self) -> bool:
        return bool(self._waiting)

    @property
    def finished(self) -> bool:
        return self._end is not None and self._next >= self._end

    def position(self, sequence: int) -> int:
        return self._next + ((sequence - self._next + _HALF) & _MASK) - _HALF

    def add(self, start: int, data: bytes, cut: int, time: float | None) -> list[Piece]:
        """Take a segment, of which the capture lacks the last `cut` bytes."""
        if start == self._next and not cut and not self._waiting:
            self._next += len(data)
            return [(data, time)] if data else []
        heappush(self._waiting, (start, data, cut, -1.0 if time is None else time))
        self.waiting_bytes += len(data)
        # Bytes that waited could not be used before now, which keeps times in order.
        pieces = [(piece, time) for piece, _ in self._release(self._next)]
        if self.waiting_bytes > MAX_WAITING_BYTES or len(self._waiting) > MAX_WAITING_SEGMENTS:
            return pieces + self.give_up()
        return pieces + self._release(self._acknowledged)

    def end_at(self, position: int) -> None:
        self._end = position

    def acknowledge(self, sequence: int) -> list[Piece]:
        """The peer has all before this, so a hole there will never be sent again."""
        self._acknowledged = max(self._acknowledged, self.position(sequence))
        return self._release(self._acknowledged) if self._waiting else []

    def give_up(self) -> list[Piece]:
        return self._release(max(self._waiting)[0]) if self._waiting else []

    def _release(self, lost_before: int) -> list[Piece]:
        pieces: list[Piece] = []
        while self._waiting and self._waiting[0][0] <= max(self._next, lost_before):
            start, data, cut, stamp = heappop(self._waiting)
            time = None if stamp < 0 else stamp
            self.waiting_bytes -= len(data)
            if start > self._next:
                pieces.append((start - self._next, time))
                self._next = start
            if fresh := data[self._next - start :]:
                pieces.append((fresh, time))
                self._next += len(fresh)
            if (lost := start + len(data) + cut - self._next) > 0:
                pieces.append((lost, time))
                self._next += lost
        return pieces
