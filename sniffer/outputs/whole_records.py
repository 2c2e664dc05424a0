"""A file that ends in a whole record even when the disk fills."""

import io
import os
from bisect import bisect_right
from contextlib import suppress
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class WholeRecords(io.BytesIO):
    """Each write is one record. `deliver` hands them on, and takes back one that fitted in part."""

    def __init__(self, output: BinaryIO) -> None:
        super().__init__()
        self._output = output
        self._ends = [0]

    def write(self, record: "ReadableBuffer", /) -> int:
        size = super().write(record)
        self._ends.append(self._ends[-1] + size)
        return size

    def deliver(self) -> None:
        data, ends, handle = self.getvalue(), self._ends, self._output.fileno()
        self._ends = [0]
        self.seek(0)
        self.truncate()
        written = 0
        try:
            while written < len(data):
                written += os.write(handle, data[written:])
        except OSError:
            if partial := written - ends[bisect_right(ends, written) - 1]:
                with suppress(OSError):  # A pipe cannot take anything back.
                    os.ftruncate(handle, os.lseek(handle, 0, os.SEEK_CUR) - partial)
            raise
