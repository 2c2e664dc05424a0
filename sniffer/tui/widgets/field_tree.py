"""The fields of one frame, as a tree."""

from collections.abc import Iterator, Sequence
from textwrap import wrap
from typing import ClassVar, NamedTuple

from textual.binding import Binding, BindingType

from dissectors.results import TreeNode
from sniffer.escaping import printable
from sniffer.tui.widgets.lines import Line, fit, rule, width_of
from sniffer.tui.widgets.scroller import Scroller

_MOST_LINES_OF_A_FIELD = 12
_DEEPEST_INDENT = 8


class Branch(NamedTuple):
    node: TreeNode
    style: str = ""
    """Of the top line. The labels of other lines are muted."""


class _Place(NamedTuple):
    """One line on the screen. A long field has several."""

    node: TreeNode
    depth: int
    text: str
    style: str
    first: bool


class FieldTree(Scroller):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "fold(True)", show=False),
        Binding("right,l", "fold(False)", show=False),
        Binding("enter", "flip", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.chosen = self.action_flip
        self._title = "Fields"
        self._branches: Sequence[Branch] = ()
        self._places: list[_Place] = []
        self._folded: set[str] = set()
        """By label, so that a part stays folded from one frame to the next."""
        self._laid_out_for = 0
        self._field: str | None = None
        """The field that the user chose, to be found again in the next frame."""

    @property
    def current(self) -> TreeNode | None:
        return self._places[self.cursor].node if self._places else None

    def show(self, title: str, branches: Sequence[Branch]) -> None:
        self._title, self._branches = title, branches
        self._lay_out()
        same = (i for i, place in enumerate(self._places) if place.node.field == self._field)
        self.cursor, self.top = next(same, 0) if self._field else 0, 0
        self.reveal(self.cursor)
        self.redraw()

    def select_byte(self, offset: int) -> None:
        """Put the cursor on the narrowest field that holds this byte, unfolding what hides it."""
        paths = (path for each in self._branches for path in _holding(each.node, offset))
        path = min(paths, key=_narrowest_field, default=None)
        if path:
            if hiding := self._folded & {_label(node) for node in path[:-1]}:
                self._folded -= hiding
                self._lay_out()
            self._select(path[-1])

    def move(self, row: int) -> None:
        if self._places:
            node = self._places[max(min(row, self.count - 1), 0)].node
            self._select(node, row)
            self.moved()

    def point_at(self, row: int, x: int) -> None:
        place = self._places[row]
        self.move(row)
        if place.first and x <= _indent(place.depth) + 1:
            self.action_flip()

    def action_step(self, rows: int) -> None:
        row = self.cursor + rows
        while 0 < row < self.count and self._places[row].node is self.current:
            row += 1
        self.move(row)

    def action_flip(self) -> None:
        if (node := self.current) and node.children:
            self.action_fold(_label(node) not in self._folded)

    def action_fold(self, close: bool) -> None:
        if (node := self.current) is None:
            return
        if node.children and close != (_label(node) in self._folded):
            self._folded ^= {_label(node)}
            self._lay_out()
            self._select(node)
        elif close and (depth := self._places[self.cursor].depth):
            self.move(max(row for row in range(self.cursor) if self._places[row].depth < depth))

    def draw(self, width: int, height: int) -> Sequence[Line]:
        if width != self._laid_out_for:
            node = self.current
            self._lay_out()
            self.cursor = self._row_of(node)
        return super().draw(width, height)

    def draw_rows(self, rows: range, width: int) -> Sequence[Line]:
        current = self.current
        name = current.field or "" if current and self.has_focus else ""
        lines = [rule(self._title, width, self.has_focus, name)]
        for node, depth, text, style, first in self._places[rows.start : rows.stop]:
            paper = self.cursor_paper if node is current else ""
            arrow = "▸" if _label(node) in self._folded else "▾"
            lead = " " * _indent(depth) + (arrow if node.children and first else " ") + " "
            label, colon, rest = text.partition(": ")
            label = label + colon if colon and first and not style else ""
            rest = fit(rest if label else text, width - 1 - len(lead) - width_of(label))
            lines.append([(lead + label, f"muted {paper}"), (rest, f"{style} {paper}")])
        return lines

    def _select(self, node: TreeNode, near: int | None = None) -> None:
        row = self._row_of(node) if near is None else max(min(near, self.count - 1), 0)
        while not self._places[row].first:
            row -= 1
        last = row
        while last + 1 < self.count and not self._places[last + 1].first:
            last += 1
        self.cursor, self._field = row, node.field
        self.reveal(last)
        self.reveal(row)
        self.redraw()

    def _row_of(self, node: TreeNode | None) -> int:
        return next((row for row, place in enumerate(self._places) if place.node is node), 0)

    def _lay_out(self) -> None:
        self._laid_out_for = self.size.width
        self._places = [
            place for node, style in self._branches for place in self._flatten(node, 0, style)
        ]
        self.count = len(self._places)

    def _flatten(self, node: TreeNode, depth: int, style: str = "") -> Iterator[_Place]:
        room = max(self._laid_out_for - _indent(depth) - 3, 12)
        text = printable(node.text[: room * (_MOST_LINES_OF_A_FIELD + 1)])
        parts = [text]
        if len(text) > room:
            parts = wrap(
                text, room, subsequent_indent="  ", break_on_hyphens=False,
                max_lines=_MOST_LINES_OF_A_FIELD, placeholder=" …",
            ) or [""]  # fmt: skip
        for index, part in enumerate(parts):
            yield _Place(node, depth, part, style, not index)
        if node.children and _label(node) not in self._folded:
            for child in node.children:
                yield from self._flatten(child, depth + 1)


def _indent(depth: int) -> int:
    return 2 * min(depth, _DEEPEST_INDENT)


def _label(node: TreeNode) -> str:
    return node.text.partition(":")[0]


def _holding(node: TreeNode, offset: int) -> Iterator[list[TreeNode]]:
    """The paths to all nodes that hold the byte."""
    if node.start <= offset < node.end:
        yield [node]
    for child in node.children:
        for path in _holding(child, offset):
            yield [node, *path]


def _narrowest_field(path: list[TreeNode]) -> tuple[bool, int, int]:
    node = path[-1]
    return len(path) == 1, node.end - node.start, -len(path)
