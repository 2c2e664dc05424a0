"""A list of byte strings that moves to a temporary file as it grows."""

import tempfile
from array import array
from typing import IO

from sniffer.errors import BustapError

KEPT_IN_MEMORY = 4 << 20


class Spill:
    """Not thread-safe. The file has no name, so it goes with the process, however that ends."""

    def __init__(self) -> None:
        self._first: list[bytes] = []
        self._room = KEPT_IN_MEMORY
        self._file: IO[bytes] | None = None
        self._offsets = array("Q", [0])

    def __len__(self) -> int:
        return len(self._first) + len(self._offsets) - 1

    def append(self, block: bytes) -> None:
        if self._room > 0:
            self._room -= len(block)
            self._first.append(block)
            return
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(buffering=0, prefix="bustap-")  # noqa: SIM115
            self._file.seek(self._offsets[-1])
            written = 0
            while written < len(block):
                written += self._file.write(block[written:])
        except OSError as error:
            raise BustapError(
                f"cannot keep more frames in the temporary folder: {error.strerror}; "
                "set TMPDIR to a folder with room"
            ) from None
        self._offsets.append(self._offsets[-1] + len(block))

    def __getitem__(self, index: int) -> bytes:
        if self._file is None or index < len(self._first):
            return self._first[index]
        index -= len(self._first)
        self._file.seek(self._offsets[index])
        return self._file.read(self._offsets[index + 1] - self._offsets[index])

    def close(self) -> None:
        if self._file:
            self._file.close()
