"""The bytes of one frame."""

from collections.abc import Sequence
from itertools import groupby
from typing import ClassVar

from textual.binding import Binding, BindingType

from sniffer.tui.widgets.lines import Line, Piece, rule
from sniffer.tui.widgets.scroller import Scroller
from sniffer.words import counted

_MARGIN = 6
"""The cells before the first byte of a row."""
_WIDTH_FOR_16 = _MARGIN + 4 * 16 + 2
_LIT = "bold underline on cursor"


class HexPane(Scroller):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "along(-1)", show=False),
        Binding("right,l", "along(1)", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.raw = b""
        self.byte = 0
        """The offset of the cursor."""
        self.lit = range(0)
        self._faults: Sequence[tuple[range, str]] = ()

    @property
    def _per_row(self) -> int:
        return 16 if self.size.width >= _WIDTH_FOR_16 else 8

    def show(self, raw: bytes, faults: Sequence[tuple[range, str]]) -> None:
        """`faults` are the bytes that findings point at, with their severity."""
        self.raw, self._faults = raw, faults
        self.byte = self.top = 0

    def light(self, start: int, end: int, move_cursor: bool = True) -> None:
        self.lit = range(start, end)
        if move_cursor and self.lit:
            self.byte = min(start, max(len(self.raw) - 1, 0))
            self.reveal((end - 1) // self._per_row)
            self.reveal(start // self._per_row)
        self.redraw()

    def fit_window(self) -> None:
        self.reveal(self.byte // self._per_row)

    def action_along(self, count: int) -> None:
        self._pick(self.byte + count)

    def action_step(self, rows: int) -> None:
        self._pick(self.byte + rows * self._per_row)

    def action_first(self) -> None:
        self._pick(0)

    def action_last(self) -> None:
        self._pick(len(self.raw))

    def point_at(self, row: int, x: int) -> None:
        per_row, x = self._per_row, max(x - _MARGIN, 0)
        column = x // 3 if x <= 3 * per_row else x - 3 * per_row - 1
        self._pick(row * per_row + min(column, per_row - 1))

    def draw(self, width: int, height: int) -> Sequence[Line]:
        self.count = -(-len(self.raw) // self._per_row)
        return super().draw(width, height)

    def draw_rows(self, rows: range, width: int) -> Sequence[Line]:
        where = ""
        if self.lit:
            first, last = self.lit[0], self.lit[-1]
            where = f"byte {first}" if first == last else f"bytes {first}-{last}"
        title = counted(len(self.raw), "byte") if self.raw else "Bytes"
        return [rule(title, width, self.has_focus, where), *map(self._line, rows)]

    def _pick(self, offset: int) -> None:
        if self.raw:
            self.byte = max(min(offset, len(self.raw) - 1), 0)
            self.reveal(self.byte // self._per_row)
            self.moved()
            self.redraw()

    def _line(self, row: int) -> Line:
        start = row * self._per_row
        offsets = range(start, min(start + self._per_row, len(self.raw)))
        digits: list[Piece] = []
        letters: list[Piece] = []
        for offset in offsets:
            byte, style = self.raw[offset], self._style(offset)
            joined = offset in self.lit and offset + 1 in self.lit and offset + 1 in offsets
            digits += [(f"{byte:02X}", style), (" ", _LIT * joined)]
            letters.append((chr(byte), style) if 32 <= byte < 127 else ("·", f"muted {style}"))
        padding = ("   " * (self._per_row - len(offsets)) + " ", "")
        pieces = [(f"{start:04X}".center(_MARGIN), "muted"), *digits, padding, *letters]
        return [
            ("".join(text for text, _ in run), style)
            for style, run in groupby(pieces, key=lambda piece: piece[1])
        ]

    def _style(self, offset: int) -> str:
        style = next((severity for span, severity in self._faults if offset in span), "")
        if offset in self.lit:
            style += f" {_LIT}"
        return f"{style} reverse" if self.has_focus and offset == self.byte else style
