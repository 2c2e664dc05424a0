"""The thread that moves a session's frames into the store."""

import threading
import time
from collections import deque
from collections.abc import Iterator

from sniffer.frame import Frame
from sniffer.session import Session
from sniffer.tui.model.store import FrameStore
from sniffer.tui.model.worker import Worker, explain

_FIRST_PAINT = 0.15
_RATE_OVER = 3.0
_STOP_PATIENCE = 3.0


class Loader:
    def __init__(self, session: Session, store: FrameStore, worker: Worker) -> None:
        self._session, self._store, self._worker = session, store, worker
        self.source = session.source
        self.ended = self.stopped = False
        self.failure = ""
        self._started = time.monotonic()
        self._latest: tuple[float, float] | None = None
        """The time of the newest frame, and the monotonic time at which it was stored."""
        self._counts: deque[tuple[float, int]] = deque([(self._started, 0)])
        self._thread = threading.Thread(target=self._run, name="loader", daemon=True)

    @property
    def listening(self) -> bool:
        return self.source.live and not self.ended

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        if not self.ended:
            self.stopped = True
            self._session.stop()

    def close(self) -> None:
        self.stop()
        if self._thread.is_alive():
            self._thread.join(_STOP_PATIENCE)
        self._session.close()

    def progress(self) -> float | None:
        read = self.source.progress()
        return read[0] / read[1] if read and read[1] else None

    def running_for(self) -> float:
        return time.monotonic() - self._started

    def now(self) -> float | None:
        """On the capture's own clock, which stands still once the input has ended."""
        if self._latest is None:
            return None
        newest, stored_at = self._latest
        return newest + (time.monotonic() - stored_at) * self.listening

    def rate(self) -> float:
        """Frames a second, lately. It samples the count, so ask regularly and from one thread."""
        now, counts = time.monotonic(), self._counts
        counts.append((now, self._store.count))
        while now - counts[1][0] > _RATE_OVER:
            counts.popleft()
        return (counts[-1][1] - counts[0][1]) / max(now - counts[0][0], 1.0)

    def follow(self) -> Iterator[list[Frame]]:
        """All frames in short runs until the input ends, with an empty run while none is new."""
        number = 1
        while not (self.ended and number > self._store.count):
            frames = self._store.run_from(number) if number <= self._store.count else []
            number += len(frames)
            yield frames

    def _run(self) -> None:
        try:
            for frames in self._session.batches():
                if frames:
                    self._keep(frames)
                if not self.source.live:
                    self._worker.give_way()
        except Exception as error:
            self.failure = explain(error)
        if self.source.live:
            # Frees the port for other programs while its frames are still being looked at.
            self._session.close()
        self.ended = True
        self._worker.announce()

    def _keep(self, frames: list[Frame]) -> None:
        self._store.extend(frames)
        if (newest := frames[-1].time) is not None:
            self._latest = newest, time.monotonic()
        if frames[0].number == 1:
            self._worker.put_screen_first(_FIRST_PAINT)
            self._worker.announce()
