"""Rows in columns that fit themselves to their content and to the terminal."""

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, TypeVar

from sniffer.tui.theme import MARKS
from sniffer.tui.widgets.lines import Line, Piece, fit, width_of
from sniffer.tui.widgets.scroller import Scroller

Item = TypeVar("Item")
_ROOMY = 110
_GUTTER = 2


class Column(NamedTuple):
    title: str
    right: bool = False
    widest: int = 32
    stretch: int = 0
    """If set, it takes the room that is left, and wants at least this much."""
    spare: int = 0
    """Where room is short, the columns with the highest of these go first."""


class Row(NamedTuple):
    cells: Sequence[Piece]
    severity: str | None = None


class Table(Scroller):
    """Columns only ever widen, so that the rows do not jitter. An empty column is left out."""

    columns: Sequence[Column] = ()
    placeholder = ""

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._widths: dict[Column, int] = {}

    def row(self, index: int) -> Row:
        raise NotImplementedError

    def forget_widths(self) -> None:
        self._widths.clear()

    def draw_rows(self, rows: range, width: int) -> Sequence[Line]:
        shown = [self.row(index) for index in rows]
        gap = "  " if width >= _ROOMY else " "
        places = self._arrange(shown, width - _GUTTER - 1, len(gap))

        def line(row: Row, pointer: str, paper: str) -> Line:
            mark = MARKS.get(row.severity or "", " ")
            pieces = [(pointer, f"accent {paper}"), (mark, f"{row.severity or ''} {paper}")]
            used = _GUTTER
            for place, size in places.items():
                text, style = row.cells[place]
                lead = gap if used > _GUTTER else " "
                pieces.append(
                    (lead + fit(text, size, self.columns[place].right), f"{style} {paper}")
                )
                used += len(lead) + size
            return [*pieces, (" " * (width - used - 1), paper)]

        heading = Row([(column.title, "bold muted") for column in self.columns])
        lines: list[Line] = [[*line(heading, " ", "on bar"), (" ", "on bar")]] * self.heading_height
        for index, row in zip(rows, shown, strict=True):
            here = index == self.cursor
            lines.append(line(row, "▌" if here else " ", self.cursor_paper * here))
        return lines if shown else [*lines, [], [(f"   {self.placeholder}", "muted")]]

    def _arrange(self, rows: list[Row], room: int, gap: int) -> dict[int, int]:
        """The width of each column that is shown, by its place."""
        columns, widths = self.columns, {}
        for place, column in enumerate(columns):
            if column.stretch:
                widths[place] = column.stretch
                continue
            needed = max((width_of(row.cells[place][0]) for row in rows), default=0)
            needed = self._widths[column] = max(needed, self._widths.get(column, 0))
            if needed or not (rows or column.spare):
                widths[place] = max(min(needed, column.widest), len(column.title))

        def left() -> int:
            return room - sum(widths.values()) - gap * (len(widths) - 1) - 1

        while left() < 0 and (spare := max(columns[place].spare for place in widths)):
            widths = {place: size for place, size in widths.items() if columns[place].spare < spare}
        while left() < 0 and max(widths.values()) > 1:
            widths[max(widths, key=widths.__getitem__)] -= 1
        for place in widths:
            if columns[place].stretch:
                widths[place] += left()
        return widths


class ItemTable(Table, Generic[Item]):
    """A table of a list that changes. The cursor stays with its item."""

    def __init__(
        self,
        columns: Sequence[Column],
        describe: Callable[[Item], Row],
        identify: Callable[[Item], Hashable],
        *,
        id: str | None = None,
    ) -> None:
        super().__init__(id=id)
        self.columns, self._describe, self._identify = columns, describe, identify
        self.items: Sequence[Item] = ()
        self._wanted: Hashable = None

    @property
    def current(self) -> Item | None:
        return self.items[self.cursor] if 0 <= self.cursor < len(self.items) else None

    def row(self, index: int) -> Row:
        return self._describe(self.items[index])

    def move(self, row: int) -> None:
        if self.items:
            self._wanted = self._identify(self.items[max(min(row, self.count - 1), 0)])
        super().move(row)

    def hold(self) -> None:
        """Stay with the item under the cursor, even if the user never moved to it."""
        self.move(self.cursor)

    def show(self, items: Sequence[Item]) -> None:
        if items is not self.items:
            self.items, self.count = items, len(items)
            found = (i for i, item in enumerate(items) if self._identify(item) == self._wanted)
            cursor = next(found, max(min(self.cursor, self.count - 1), 0))
            self.top += cursor - self.cursor
            self.cursor = cursor
        self.redraw()
