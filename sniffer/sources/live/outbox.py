"""The reader's backlog: stamps what is read, and holds it until the decoder takes it."""

import threading
from typing import Any

from sniffer.sources.live.clock import elapsed
from sniffer.sources.live.messages import Kind, Message

MAX_BACKLOG = 32 * 2**20
"""Bytes of memory: over two minutes of a saturated 921,600-baud line."""
_MESSAGE_OVERHEAD = 140
_DATA = int(Kind.DATA)


class Outbox:
    """Stamping and queueing happen under one lock, so messages are in order of time."""

    def __init__(self, clock_offset: float, limit: int = MAX_BACKLOG) -> None:
        self._clock_offset = clock_offset
        self._limit = limit
        self._lock = threading.Lock()
        self._emptied = threading.Condition(self._lock)
        self._messages: list[Message] = []
        self._size = 0
        self._drop_marks: dict[int, int] = {}

    def say(self, kind: Kind, value: Any = None, channel: int = 0) -> None:
        with self._lock:
            self._append(kind, channel, value)

    def put(self, data: bytes, channel: int = 0, can_wait: bool = False) -> None:
        """Queue a read. If the backlog is full, wait where the sender will too, or else drop it."""
        with self._lock:
            if self._size < self._limit or can_wait:
                self._append(_DATA, channel, data)
                self._size += len(data)
                if can_wait and self._size >= self._limit:
                    self._emptied.wait_for(lambda: self._size < self._limit)
            else:
                self._drop(len(data), channel)

    def take(self) -> list[Message]:
        """Everything so far, ending in a tick."""
        with self._lock:
            self._append(Kind.TICK, 0, None)
            messages, self._messages = self._messages, []
            self._size = 0
            self._drop_marks.clear()
            self._emptied.notify_all()
        return messages

    def _append(self, kind: int, channel: int, value: Any) -> None:
        self._messages.append((kind, elapsed() + self._clock_offset, channel, value))
        self._size += _MESSAGE_OVERHEAD

    def _drop(self, count: int, channel: int) -> None:
        if channel not in self._drop_marks:
            self._drop_marks[channel] = len(self._messages)
            self._append(Kind.DROPPED, channel, 0)
        place = self._drop_marks[channel]
        kind, time, _, earlier = self._messages[place]
        self._messages[place] = (kind, time, channel, earlier + count)
