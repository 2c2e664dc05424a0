"""Every export format behind one call: give it a file, then batches of frames."""

from collections.abc import Callable
from pathlib import PurePath
from typing import BinaryIO

from msgspec.json import Encoder

from sniffer.frame import Frame

Export = Callable[[list[Frame]], object]
FORMATS = ("pcapng", "pcap", "jsonl", "csv", "readings")


def format_for(path: str) -> str:
    """By the file's extension; pcapng if that says nothing."""
    extension = PurePath(path).suffix.lower().lstrip(".")
    return {"json": "jsonl", "ndjson": "jsonl"}.get(extension) or (
        extension if extension in FORMATS else "pcapng"
    )


def start_export(
    name: str, file: BinaryIO, decimal_comma: bool = False, for_spreadsheet: bool = True
) -> Export:
    """Writes the format's header now. Flushing and closing the file are the caller's."""
    if name == "jsonl":
        return _json_lines(file)
    if name in ("csv", "readings"):
        return _table(name, file, decimal_comma, for_spreadsheet)
    from sniffer.outputs.pcap import PcapWriter
    from sniffer.outputs.pcapng import PcapngWriter

    writer = PcapWriter(file) if name == "pcap" else PcapngWriter(file)

    def write(frames: list[Frame]) -> None:
        for frame in frames:
            writer.write(frame.record, frame.role)

    return write


def _json_lines(file: BinaryIO) -> Export:
    encode = Encoder().encode_lines

    def write(frames: list[Frame]) -> None:
        data = encode([frame.facts() for frame in frames])
        file.write(data if data.isascii() and b"\x7f" not in data else _escape_invisible(data))

    return write


def _escape_invisible(lines: bytes) -> bytes:
    """JSON allows DEL, C1 controls and line separators in a string; terminals and scripts trip."""
    text = lines.decode()
    for character in set(text):
        if character > "~" and not character.isprintable() and character <= "\uffff":
            text = text.replace(character, f"\\u{ord(character):04x}")
    return text.encode()


def _table(name: str, file: BinaryIO, decimal_comma: bool, for_spreadsheet: bool) -> Export:
    from sniffer.outputs.tables import FRAME_COLUMNS, READING_COLUMNS, Table

    table = Table(decimal_comma)
    columns, rows = (
        (FRAME_COLUMNS, table.frames) if name == "csv" else (READING_COLUMNS, table.readings)
    )
    # Excel reads UTF-8 only after a byte-order mark.
    file.write(table.text([columns]).encode("utf-8-sig" if for_spreadsheet else "utf-8"))
    return lambda frames: file.write(table.text(rows(frames)).encode())
