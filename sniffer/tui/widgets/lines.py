"""The base of everything that is drawn: lines of styled pieces of plain text."""

from collections.abc import Sequence
from functools import lru_cache

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from textual.color import Color
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from sniffer.escaping import printable
from sniffer.tui.theme import colour, style_of

Piece = tuple[str, str]
"""A text and its style, in the words of `theme.style_of`."""
Line = Sequence[Piece]
_CACHED_LINES = 256


def width_of(text: str) -> int:
    text = printable(text)
    return len(text) if text.isascii() else cell_len(text)


def length(line: Line) -> int:
    return sum(width_of(text) for text, _ in line)


def fit(text: str, width: int, right: bool = False) -> str:
    """Exactly `width` cells, padded, or cut with an ellipsis."""
    text = printable(text)
    spare = width - (len(text) if text.isascii() else cell_len(text))
    if spare < 0:
        return set_cell_size(text, width - 1) + "…" if width > 0 else ""
    return " " * spare + text if right else text + " " * spare


def spread(left: Line, right: Line, width: int, filler: Piece = (" ", "")) -> Line:
    """One line with `right` at its right end. It is `left` that gives way."""
    room, kept = max(width - length(right), 0), []
    for text, style in left:
        used = min(width_of(text), room)
        kept.append((fit(text, used), style))
        room -= used
    return [*kept, (filler[0] * room, filler[1]), *right]


def rule(title: str, width: int, focused: bool = False, aside: str = "") -> Line:
    """A pane's heading."""
    stroke = ("━", "accent") if focused else ("─", "faint")
    left = [stroke, (f" {title} ", "bold accent" if focused else "bold muted")]
    has_room = aside and length(left) + width_of(aside) + 4 <= width
    return spread(left, [(f" {aside} ", "muted"), stroke] if has_room else [], width, stroke)


class Lines(Widget):
    """Repaints only the lines that changed, which counts over SSH. It can have no CSS border."""

    ALLOW_SELECT = False
    paper = "text on page"

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.edge: dict[int, Piece] = {}
        """What covers the last cell of a line, by the line's number."""
        self._drawn: list[tuple[tuple[Piece, ...], Piece | None]] = []
        self._drawn_for: Size | None = None
        self._strip = lru_cache(_CACHED_LINES)(self._make_strip)

    def draw(self, width: int, height: int) -> Sequence[Line]:
        raise NotImplementedError

    def redraw(self) -> None:
        size, before = self.size, self._drawn
        if size != self._drawn_for or not size.area:
            self._drawn_for = None
            self.refresh()
            return
        self._draw_for(size)
        changed = [y for y in range(size.height) if before[y : y + 1] != self._drawn[y : y + 1]]
        if changed:
            self.refresh(*(Region(0, y, size.width, 1) for y in changed))

    def _draw_for(self, size: Size) -> None:
        lines = enumerate(self.draw(*size))
        self._drawn = [(tuple(line), self.edge.get(y)) for y, line in lines]
        self._drawn_for = size

    def render_lines(self, crop: Region) -> list[Strip]:
        # Past Textual's styling of each line, which took half of the time of a repaint.
        if (size := self.size) != self._drawn_for:
            self._draw_for(size)
        width, dark, drawn = size.width, self.app.current_theme.dark, self._drawn
        strips = [
            self._strip(*(drawn[y] if y < len(drawn) else ((), None)), width, dark)
            for y in crop.line_range
        ]
        # Copies, since the compositor ties a strip into a cycle, which must die young.
        return [Strip(strip, width).crop(crop.x, crop.right) for strip in strips]

    def _make_strip(self, line: Line, edge: Piece | None, width: int, dark: bool) -> Strip:
        sixteen = self.app.console.color_system in ("standard", "windows")

        def segment(text: str, style: str) -> Segment:
            return Segment(printable(text), style_of(f"{self.paper} {style}", dark, sixteen))

        segments = Segment.adjust_line_length(
            [segment(*piece) for piece in line if piece[0]],
            width - bool(edge),
            style_of(self.paper, dark, sixteen),
        )
        strip = Strip([*segments, segment(*edge)] if edge else segments, width)
        for line_filter in self.get_line_filters():
            strip = strip.apply_filter(line_filter, Color.parse(colour("page", dark)))
        return strip
