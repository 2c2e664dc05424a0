"""The bytes of a file or a pipe, block by block."""

import os
import stat
import sys
from collections.abc import Iterator
from typing import BinaryIO

from sniffer.sources.files.reader import Unreadable

BLOCK_SIZE = 1 << 16
TICK = 0.1

_QUEUED_BLOCKS = 64


class Blocks:
    """Iterates over the blocks. An empty one says that a pipe has been quiet for a TICK."""

    def __init__(self, path: str) -> None:
        self.position = 0
        self.stopped = False
        self._path = path
        status = os.fstat(_standard_input()) if path == "-" else os.stat(path)
        self.live = not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode))
        self.size = None if self.live else status.st_size
        # Opening a FIFO waits for its writer, so that is left to the thread.
        self._file = None if self.live else self._open()

    def __iter__(self) -> Iterator[bytes]:
        try:
            yield from self._read_file(self._file) if self._file else self._read_pipe()
        except OSError as error:
            raise Unreadable(error.strerror or str(error)) from error

    def close(self) -> None:
        self.stopped = True
        if self._file:
            self._file.close()

    def _open(self) -> BinaryIO:
        # Unbuffered: a read returns what is there, and holds no lock that would block the exit.
        if self._path == "-":
            return open(_standard_input(), "rb", buffering=0, closefd=False)
        return open(self._path, "rb", buffering=0)

    def _read_file(self, file: BinaryIO) -> Iterator[bytes]:
        while not self.stopped and (block := file.read(BLOCK_SIZE)):
            self.position += len(block)
            yield block

    def _read_pipe(self) -> Iterator[bytes]:
        import queue
        import threading
        import time

        blocks: queue.Queue[bytes | OSError] = queue.Queue(_QUEUED_BLOCKS)

        def hand_over(item: bytes | OSError) -> None:
            while not self.stopped:
                try:
                    return blocks.put(item, timeout=TICK)
                except queue.Full:
                    continue

        def read() -> None:
            try:
                with self._open() as file:
                    while not self.stopped and (block := file.read(BLOCK_SIZE)) != b"":
                        if block is None:  # the writer left the pipe non-blocking
                            time.sleep(TICK / 10)
                        else:
                            hand_over(block)
                hand_over(b"")
            except OSError as error:
                hand_over(error)

        threading.Thread(target=read, name=f"read {self._path}", daemon=True).start()
        while not (self.stopped and blocks.empty()):
            try:
                item = blocks.get(timeout=TICK)
            except queue.Empty:
                yield b""
                continue
            if isinstance(item, OSError):
                raise item
            if not item:
                return
            self.position += len(item)
            yield item


def _standard_input() -> int:
    if sys.stdin is None:
        raise OSError(0, "it is closed")
    return sys.stdin.fileno()
