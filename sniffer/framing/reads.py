"""When the buffered bytes arrived."""

from collections import deque

from sniffer.events import Arrivals
from sniffer.framing.context import Context

Times = tuple[float | None, float | None, Arrivals]
UNTIMED: Times = (None, None, ())


class Reads:
    """A queue of reads. Bytes are added a read at a time and taken a record at a time."""

    def __init__(self, context: Context) -> None:
        self._context = context
        line = context.link.line
        self._known_step = line.character_time if line else 0.0
        # Each is [bytes not yet taken, time, seconds a byte, earliest time, silence before it].
        self._queue: deque[list] = deque()  # type: ignore[type-arg]

    def add(self, count: int, time: float | None) -> None:
        context, step = self._context, self._known_step
        before = context.last_time
        if time is None or before is None or before > time:
            self._queue.append([count, time, step, float("-inf"), 0.0])
        else:
            # Far more bytes than the line could carry: a pty or a gateway, where times are as read.
            if (count - 1) * step > 1.5 * (time - before) + 0.002:
                step = 0.0
            silence = time - before - count * context.character_time
            self._queue.append([count, time, step, before, silence])
        context.last_time = time

    def take(self, count: int) -> Times:
        """When the first and the last of the next bytes arrived, and the reads that held them."""
        queue = self._queue
        read = queue[0]
        left, time, step, earliest, _ = read
        first = time if time is None or not step else max(time - (left - 1) * step, earliest)
        arrivals = []
        while count > left:
            queue.popleft()
            arrivals.append((left, time))
            count -= left
            read = queue[0]
            left, time, step, earliest, _ = read
        if count == left:
            queue.popleft()
            last = time
        else:
            read[0], read[4] = left - count, 0.0
            last = None if time is None else max(time - (left - count) * step, earliest)
        if not arrivals:
            return UNTIMED if time is None else (first, last, ((count, time),))
        arrivals.append((count, time))
        if first is None or last is None:
            return UNTIMED
        return first, last, tuple(each for each in arrivals if each[1] is not None)

    def silences(self, count: int) -> dict[int, float]:
        """The seconds of quiet before offsets among the next bytes."""
        found, offset = {}, 0
        for left, _, _, _, silence in self._queue:
            if offset >= count:
                break
            if offset and silence > 0:
                found[offset] = silence
            offset += left
        return found
