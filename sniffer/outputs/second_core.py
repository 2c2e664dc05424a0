"""Renders a long file's frames on two cores. Dissecting is pure, so any process can do it."""

import marshal
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from msgspec import msgpack

from dissectors.profiles.model import Assignment, Profile
from sniffer.decoding import Decoding
from sniffer.events import SHARED, Link, Record
from sniffer.frame import Frame

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

WORTH_IT_FROM = 3000
"""Frames. A shorter input is done before a second process would pay."""
_AT_THE_WORKER, _MOST_WAITING = 4, 32
_PIPE_SIZE = 1 << 20

_encode, _decode = msgpack.Encoder().encode, msgpack.Decoder(list[tuple[Any, ...]]).decode

Text = TypeVar("Text", str, bytes)


class _Job(NamedTuple):
    """Kept in case the worker dies. The frames themselves would crowd the processor's cache."""

    packed: bytes


class SharedRenderer(Generic[Text]):
    """Gives the same output as `render` alone, in order, but perhaps some batches later.

    Batches go to a forked worker while it keeps up, and are rendered here while it does not.
    `render` must keep no state that shows in its output. Without fork, all is rendered here.
    """

    def __init__(self, render: Callable[[list[Frame]], Text], decoding: Decoding) -> None:
        self._render: Callable[[list[Frame]], Text] = render
        self._packer = _Packer(decoding)
        self._seen = 0
        self._worker: _Worker | None = None
        self._waiting: deque[_Job | Text] = deque()
        """What the worker has, and finished output that must follow its own."""

    def add(self, frames: list[Frame]) -> Iterator[Text]:
        if self._seen < WORTH_IT_FROM <= self._seen + len(frames):
            self._worker = _start_worker(self._do)
        self._seen += len(frames)
        yield from self._finished(_MOST_WAITING)
        worker = self._worker
        if worker and worker.is_free() and worker.send(packed := self._packer.pack(frames)):
            self._waiting.append(_Job(packed))
        else:
            self._waiting.append(self._render(frames))
        yield from self._finished(_MOST_WAITING)

    def finish(self) -> Iterator[Text]:
        yield from self._finished(0)
        self.close()

    def close(self) -> None:
        if self._worker:
            self._worker.close()
            self._worker = None

    def _do(self, packed: bytes) -> Text:
        return self._render(self._packer.unpack(packed))

    def _finished(self, may_wait: int) -> Iterator[Text]:
        while self._waiting:
            first, worker = self._waiting[0], self._worker
            if not isinstance(first, _Job):
                output = first
            elif worker is None:
                output = self._do(first.packed)
            elif len(self._waiting) <= may_wait and not worker.results.poll():
                return
            else:
                try:
                    output = worker.receive()
                except (EOFError, OSError):
                    self.close()
                    continue
            self._waiting.popleft()
            yield output


class _Worker:
    def __init__(self, pid: int, jobs: "Connection", results: "Connection", room: int) -> None:
        self._pid, self._jobs, self.results, self._room = pid, jobs, results, room
        self._sizes: deque[int] = deque()

    def is_free(self) -> bool:
        return len(self._sizes) < _AT_THE_WORKER

    def send(self, job: bytes) -> bool:
        """Only what the pipe holds at once, so that neither side waits for the other to read."""
        if sum(self._sizes) + len(job) > self._room:
            return False
        try:
            self._jobs.send_bytes(job)
        except OSError:
            return False
        self._sizes.append(len(job))
        return True

    def receive(self) -> Any:
        self._sizes.popleft()
        return marshal.loads(self.results.recv_bytes())

    def close(self) -> None:
        self._jobs.close()
        self.results.close()
        os.waitpid(self._pid, 0)


def _start_worker(work: Callable[[bytes], str | bytes]) -> _Worker | None:
    if sys.platform != "linux":
        return None
    if len(os.sched_getaffinity(0)) < 2 or threading.active_count() > 1:
        return None
    import fcntl
    from multiprocessing.connection import Pipe

    try:
        (jobs_in, jobs_out), (results_in, results_out) = Pipe(False), Pipe(False)
        for end in (jobs_out, results_out):
            fcntl.fcntl(end, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
        pid = os.fork()
    except OSError:
        return None
    if pid:
        jobs_in.close()
        results_out.close()
        return _Worker(pid, jobs_out, results_in, _PIPE_SIZE // 2)
    try:
        # The first process decides when to stop. Whatever fails here, it renders for itself.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN)
        jobs_out.close()
        results_in.close()
        while True:
            results_out.send_bytes(marshal.dumps(work(jobs_in.recv_bytes())))
    finally:
        os._exit(0)


class _Packer:
    """All of a frame that a listing shows, as bytes and back. What many share is sent once."""

    def __init__(self, decoding: Decoding) -> None:
        self._decoding = decoding
        self._number_of: Callable[[Profile], int] = cache(
            lambda profile: decoding.catalogue.profiles().index(profile)
        )

    def pack(self, frames: list[Frame]) -> bytes:
        kinds: dict[tuple[Any, ...], int] = {}
        rows = [
            (
                kinds.setdefault(
                    (r.link, r.protocol, r.intact, r.echo, r.reason, f.role, f.assignment),
                    len(kinds),
                ),
                r.raw, r.time, r.end_time, f.number, f.address, f.reply_to, f.latency, f.request,
            )
            for f in frames
            for r in (f.record,)
        ]  # fmt: skip
        shared = [
            (
                link.name,
                link.network,
                *facts,
                a and (self._number_of(a.profile), a.device, a.channel),
            )
            for link, *facts, a in kinds
        ]
        return marshal.dumps((shared, _encode(rows)))

    def unpack(self, packed: bytes) -> list[Frame]:
        shared, encoded = marshal.loads(packed)
        kinds, rows = [self._kind(*each) for each in shared], _decode(encoded)
        return [
            Frame(
                number,
                Record(link, raw, protocol, intact, time, end_time, (), SHARED, None, echo, reason),
                dissector, role, address, reply_to, latency, request, assignment,
            )
            for kind, raw, time, end_time, number, address, reply_to, latency, request in rows
            for link, protocol, intact, echo, reason, role, dissector, assignment in (kinds[kind],)
        ]  # fmt: skip

    def _kind(self, name: str, network: bool, protocol: str | None, *facts: Any) -> tuple[Any, ...]:
        *plain, assigned = facts
        rules = self._decoding.rules[protocol] if protocol else None
        profiles = self._decoding.catalogue.profiles
        assignment = assigned and Assignment(profiles()[assigned[0]], *assigned[1:])
        return Link(name, None, network), protocol, *plain, rules and rules.dissector, assignment
