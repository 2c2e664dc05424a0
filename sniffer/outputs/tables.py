"""CSV tables of frames and of readings, safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from sniffer.escaping import printable
from sniffer.frame import Frame
from sniffer.outputs.clock import Clock, is_dated

FRAME_COLUMNS = (
    "number", "time", "stream", "protocol", "status", "role", "address", "reply_to",
    "latency", "raw", "summary", "findings",
)  # fmt: skip
READING_COLUMNS = (
    "time",
    "device",
    "name",
    "value",
    "unit",
    "guessed",
    "label",
    "operation",
    "frame",
    "stream",
)

# A spreadsheet set to the other delimiter starts a new cell after a comma or semicolon.
_FORMULA = re.compile(r'(^(?=[" ]*[-+=@])|[,;](?="*[-+=@]|[" ]*[=@]))')
_Row = Iterable[Any]


class Table:
    """With `decimal_comma`, cells are split by semicolons, as spreadsheets then expect."""

    def __init__(self, decimal_comma: bool = False) -> None:
        self._point, self._delimiter = (",", ";") if decimal_comma else (".", ",")
        self._clock = Clock("%Y-%m-%d %H:%M:%S")

    def text(self, rows: Iterable[_Row]) -> str:
        buffer = io.StringIO()
        writer = csv.writer(buffer, delimiter=self._delimiter)
        writer.writerows([self._cell(value) for value in row] for row in rows)
        return buffer.getvalue()

    def frames(self, frames: list[Frame]) -> Iterator[_Row]:
        for frame in frames:
            yield (
                *(getattr(frame, column) for column in FRAME_COLUMNS[:-3]),
                frame.raw.hex(),
                frame.summary,
                " ".join(finding.code for finding in frame.findings),
            )

    def readings(self, frames: list[Frame]) -> Iterator[_Row]:
        for frame in frames:
            if not frame.values:
                continue
            time: float | str | None = frame.time
            if frame.time is not None and is_dated(frame.time):
                time = self._clock.text(frame.time).replace(".", self._point)
            # With its protocol in front, an address keeps its leading zeros and is not a date.
            device = f"{frame.protocol} {frame.device}"
            channel = f"channel {frame.channel} " if frame.channel else ""
            for each in frame.values:
                for name, value in _flattened(channel + each.name, each.value):
                    yield (
                        each.time.replace("T", " ") if each.time else time,
                        device,
                        name,
                        value,
                        each.unit,
                        "yes" if each.guessed else "",
                        each.label,
                        "write" if frame.role == "request" else "reply",
                        frame.number,
                        frame.stream,
                    )

    def _cell(self, value: Any) -> Any:
        if isinstance(value, float):
            return repr(value).replace(".", self._point)
        if not isinstance(value, str):
            return value
        return _FORMULA.sub(r"\1'", printable(value))


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list):
        for index, each in enumerate(value):
            yield from _flattened(f"{name}[{index}]", each)
    else:
        yield name, value
