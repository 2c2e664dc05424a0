"""Background work, in slices short enough for the screen to stay quick."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator

from sniffer.errors import BustapError

Steps = Generator[bool, None, None]
"""Yields after each slice: True if it did something, False if it waits for more frames."""

_SCREEN_FIRST = 0.06
"""Seconds for which background work pauses after a key, so that the repaint has the GIL."""
_HANDOVER = 0.0001
"""A thread that lets go of the GIL only for a read has it back before the screen's has woken."""
_IDLE_POLL = 0.05
_URGENT_SLICES = 8
"""How many slices the jobs that the user waits for get, for each slice of the others."""


def explain(error: Exception) -> str:
    return str(error) if isinstance(error, BustapError) else f"internal error: {error!r}"


class Job(ABC):
    title = ""
    urgent = True
    cancelled = finished = False
    failure = ""

    @abstractmethod
    def steps(self) -> Steps: ...

    @abstractmethod
    def progress(self) -> float | None:
        """From 0 to 1 while there is something to wait for."""

    def cancel(self) -> None:
        self.cancelled = True


class Worker:
    """One thread for all jobs: each further one would make the screen wait longer for the GIL."""

    def __init__(self) -> None:
        self.announce: Callable[[], object] = lambda: None
        """Called, from any thread, when there is news that should not wait for the next repaint."""
        self._jobs: dict[Job, Steps] = {}
        self._wake = threading.Event()
        self._resume_at = 0.0
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="jobs", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def add(self, job: Job, at_once: int = 0) -> None:
        """The first `at_once` slices run on the caller's thread: a short job is then done."""
        steps = job.steps()
        for _ in range(at_once):
            _advance(job, steps)
            if job.finished:
                return
        self._jobs[job] = steps
        self._wake.set()

    def put_screen_first(self, seconds: float = _SCREEN_FIRST) -> None:
        self._resume_at = time.monotonic() + seconds

    def give_way(self) -> None:
        """For background threads to call between slices."""
        time.sleep(max(self._resume_at - time.monotonic(), _HANDOVER))

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        turn = 0
        while not self._closing:
            self._wake.clear()
            turn += 1
            jobs = list(self._jobs)
            worked = sum(self._take_turn(job) for job in jobs if job.urgent)
            if not worked or turn % _URGENT_SLICES == 0:
                worked += sum(self._take_turn(job) for job in jobs if not job.urgent)
            if not worked:
                self._wake.wait(_IDLE_POLL)
        for steps in self._jobs.values():
            steps.close()

    def _take_turn(self, job: Job) -> bool:
        self.give_way()
        worked = _advance(job, self._jobs[job])
        if job.finished:
            del self._jobs[job]
            self.announce()
        return worked


def _advance(job: Job, steps: Steps) -> bool:
    try:
        if not job.cancelled:
            return next(steps)
        steps.close()
    except StopIteration:
        pass
    except Exception as error:
        # A failed job must not take an unsaved capture with it.
        job.failure = explain(error)
    job.finished = True
    return True
