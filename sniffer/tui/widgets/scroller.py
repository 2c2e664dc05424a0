"""A heading, a window on any number of rows, a cursor and a scroll bar.

Textual's ScrollView lays the screen out again whenever the number of rows changes, which here
is with every key and every batch of frames.
"""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType

from sniffer.tui.widgets.lines import Line, Lines

_WHEEL_ROWS = 3


def nothing() -> None:
    pass


class Scroller(Lines, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "step(-1)", show=False),
        Binding("down,j", "step(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home,g", "first", show=False),
        Binding("end,G", "last", show=False),
    ]
    heading_height = 1

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.count = self.cursor = self.top = 0
        self.moved: Callable[[], object] = nothing
        """Called when the user has moved the cursor."""
        self.chosen: Callable[[], object] = nothing
        """Called on a double click."""
        self._dragging = False
        self._room_before = 0

    def draw_rows(self, rows: range, width: int) -> Sequence[Line]:
        """The heading, then these rows."""
        raise NotImplementedError

    @property
    def room(self) -> int:
        return max(self.size.height - self.heading_height, 1)

    @property
    def cursor_paper(self) -> str:
        return "on cursor" if self.has_focus else "on resting"

    def draw(self, width: int, height: int) -> Sequence[Line]:
        room, count = self.room, self.count
        if room != self._room_before:
            self._room_before = room
            self.fit_window()
        top = self.top = max(min(self.top, count - room), 0)
        self.edge = {}
        if count > room:
            size = max(room * room // count, 1)
            start = round((room - size) * top / (count - room))
            for y in range(room):
                bar = ("┃", "muted") if start <= y < start + size else ("│", "faint")
                self.edge[y + self.heading_height] = bar
        return self.draw_rows(range(top, min(top + room, count)), width)

    def fit_window(self) -> None:
        """The height has changed, or is known for the first time."""
        self.reveal(self.cursor)

    def reveal(self, row: int) -> None:
        if not self.size.height:
            self._room_before = 0
            return
        if not self.top - self.room <= row < self.top + 2 * self.room:
            self.top = row - self.room // 2
        self.top = max(min(self.top, row), row - self.room + 1, 0)

    def move(self, row: int) -> None:
        self.cursor = max(min(row, self.count - 1), 0)
        self.reveal(self.cursor)
        self.moved()
        self.redraw()

    def slide(self, top: int) -> None:
        """Move the window and leave the cursor."""
        self.top = top
        self.redraw()

    def point_at(self, row: int, x: int) -> None:
        self.move(row)

    def action_step(self, rows: int) -> None:
        self.move(self.cursor + rows)

    def action_page(self, pages: int) -> None:
        self.top += pages * self.room
        self.action_step(pages * self.room)

    def action_first(self) -> None:
        self.move(0)

    def action_last(self) -> None:
        self.move(self.count - 1)

    def watch_has_focus(self, _has_focus: bool) -> None:
        # In place of Textual's own, which works out the styles of the widget again.
        self.redraw()

    def on_mouse_scroll_down(self) -> None:
        self.slide(self.top + _WHEEL_ROWS)

    def on_mouse_scroll_up(self) -> None:
        self.slide(self.top - _WHEEL_ROWS)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.x == self.size.width - 1 and self.count > self.room:
            self._dragging = True
            self.capture_mouse()
            self._drag(event.y)
        elif (row := self._row_at(event.y)) is not None:
            self.point_at(row, event.x)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._dragging:
            self._drag(event.y)

    def on_mouse_up(self) -> None:
        self._dragging = False
        self.release_mouse()

    def on_click(self, event: events.Click) -> None:
        if event.chain == 2 and self._row_at(event.y) == self.cursor:
            self.chosen()

    def _row_at(self, y: int) -> int | None:
        row = self.top + y - self.heading_height
        return row if self.top <= row < self.count else None

    def _drag(self, y: int) -> None:
        share = (y - self.heading_height) / max(self.room - 1, 1)
        self.slide(round(share * (self.count - self.room)))
