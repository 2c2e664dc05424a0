"""The base of everything that is drawn: lines of styled pieces of plain text."""

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from sniffer.escaping import printable
from sniffer.tui.theme import style_of

Piece = tuple[str, str]
"""A text and its style, in the words of `theme.style_of`."""
Line = Sequence[Piece]


def width_of(text: str) -> int:
    return cell_len(printable(text))


def length(line: Line) -> int:
    return sum(width_of(text) for text, _ in line)


def fit(text: str, width: int, right: bool = False) -> str:
    """Exactly `width` cells, padded, or cut with an ellipsis."""
    text = printable(text)
    spare = width - cell_len(text)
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
    """Repaints only the lines that changed, which counts over SSH."""

    ALLOW_SELECT = False
    paper = "text on page"

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._drawn: Sequence[Line] = ()

    def draw(self, width: int, height: int) -> Sequence[Line]:
        raise NotImplementedError

    def redraw(self) -> None:
        width, height = self.size
        if not (width and height):
            return
        before, self._drawn = self._drawn, self.draw(width, height)
        changed = [y for y in range(height) if before[y : y + 1] != self._drawn[y : y + 1]]
        if changed:
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def on_resize(self) -> None:
        self.redraw()

    def on_show(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        dark, paper = self.app.current_theme.dark, self.paper
        line = self._drawn[y] if y < len(self._drawn) else ()
        strip = Strip(
            Segment(printable(text), style_of(f"{paper} {style}", dark))
            for text, style in line
            if text
        )
        return strip.adjust_cell_length(self.size.width, style_of(paper, dark))
