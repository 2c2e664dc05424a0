"""Rows in columns that fit themselves to their content and to the terminal."""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from sniffer.tui.theme import MARKS
from sniffer.tui.widgets.lines import Line, Piece, fit, width_of
from sniffer.tui.widgets.scroller import Scroller

Item = TypeVar("Item")
_ROOMY = 110
_GUTTER = 2
_CACHED_ROWS = 512


class Column(NamedTuple):
    title: str
    right: bool = False
    widest: int = 32
    stretch: int = 0
    """If set, it takes the room that is left, and wants at least this much."""
    spare: int = 0
    """Where room is short, the columns with the highest of these go first."""


class Row(NamedTuple):
    cells: tuple[Piece, ...]
    severity: str | None = None


@lru_cache(_CACHED_ROWS)
def _measure(row: Row) -> tuple[int, ...]:
    return tuple(width_of(text) for text, _ in row.cells)


@lru_cache(_CACHED_ROWS)
def _line(
    row: Row,
    places: tuple[tuple[int, int, bool], ...],
    gap: int,
    width: int,
    pointer: str,
    paper: str,
) -> Line:
    mark = MARKS.get(row.severity or "", " ")
    pieces = [(pointer, f"accent {paper}"), (mark, f"{row.severity or ''} {paper}")]
    used = _GUTTER
    for place, size, right in places:
        text, style = row.cells[place]
        lead = gap if used > _GUTTER else 1
        pieces.append((" " * lead + fit(text, size, right), f"{style} {paper}"))
        used += lead + size
    return (*pieces, (" " * (width - used), paper))


class Table(Scroller):
    """Columns only ever widen, so that the rows do not jitter. An empty column is left out."""

    columns: Sequence[Column] = ()
    placeholder = ""

    def __init__(self) -> None:
        super().__init__()
        self._widths: dict[Column, int] = {}

    def row(self, index: int) -> Row:
        raise NotImplementedError

    def forget_widths(self) -> None:
        self._widths.clear()

    def draw_rows(self, rows: range, width: int) -> Sequence[Line]:
        shown = [self.row(index) for index in rows]
        gap, room = 2 if width >= _ROOMY else 1, width - _GUTTER - 1
        widths = self._arrange(shown, room, gap)
        if sum(widths.values()) + 2 * len(widths) <= room:
            gap = 2
        places = tuple((place, size, self.columns[place].right) for place, size in widths.items())
        heading = Row(tuple((column.title, "bold muted") for column in self.columns))
        lines = [_line(heading, places, gap, width, " ", "on bar")] * self.heading_height
        for index, row in zip(rows, shown, strict=True):
            pointer, paper = ("▌", self.cursor_paper) if index == self.cursor else (" ", "")
            lines.append(_line(row, places, gap, width, pointer, paper))
        return lines if shown else [*lines, [], [(f"   {self.placeholder}", "muted")]]

    def _arrange(self, rows: list[Row], room: int, gap: int) -> dict[int, int]:
        """The width of each column that is shown, by its place."""
        columns, widths = self.columns, {}
        needs = zip((0,) * len(columns), *map(_measure, rows), strict=True)
        for place, (column, need) in enumerate(zip(columns, needs, strict=True)):
            needed = self._widths[column] = max(*need, self._widths.get(column, 0))
            if column.stretch:
                widths[place] = column.stretch
            elif needed or not (rows or column.spare):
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
    ) -> None:
        super().__init__()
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
