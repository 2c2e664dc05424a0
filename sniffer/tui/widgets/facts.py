"""Labelled paragraphs, wrapped to the pane."""

from collections.abc import Sequence
from textwrap import wrap
from typing import NamedTuple

from sniffer.escaping import printable
from sniffer.tui.widgets.lines import Line, fit, rule
from sniffer.tui.widgets.scroller import Scroller


class Fact(NamedTuple):
    label: str
    """Without one, the text takes the whole width."""
    text: str
    style: str = ""


class Facts(Scroller):
    """With `grows`, it is as tall as its text. Without a title it has no heading."""

    def __init__(
        self,
        title: str = "",
        facts: Sequence[Fact] = (),
        *,
        grows: bool = False,
        label_style: str = "muted",
        id: str | None = None,
    ) -> None:
        super().__init__(id=id)
        self.heading_height = int(bool(title))
        self.can_focus = not grows
        self._title, self._facts = title, facts
        self._grows, self._label_style = grows, label_style
        self._wrapped: list[Line] = []
        self._wrapped_to = 0

    def show(self, facts: Sequence[Fact], title: str = "") -> None:
        self._title = title or self._title
        if facts != self._facts:
            self._facts, self._wrapped_to = facts, 0
        self.redraw()

    def fit_window(self) -> None:
        pass

    def move(self, row: int) -> None:
        self.slide(row)

    def point_at(self, row: int, x: int) -> None:
        pass

    def action_step(self, rows: int) -> None:
        self.slide(self.top + rows)

    def action_page(self, pages: int) -> None:
        self.action_step(pages * self.room)

    def draw(self, width: int, height: int) -> Sequence[Line]:
        if width != self._wrapped_to:
            self._wrapped, self._wrapped_to = self._wrap(width - 2), width
            self.count = len(self._wrapped)
            if self._grows:
                self.styles.height = max(self.count + self.heading_height, 1)
        return super().draw(width, height)

    def draw_rows(self, rows: range, width: int) -> Sequence[Line]:
        heading = [rule(self._title, width, self.has_focus)] * self.heading_height
        return [*heading, *self._wrapped[rows.start : rows.stop]]

    def _wrap(self, width: int) -> list[Line]:
        margin = max((len(fact.label) for fact in self._facts), default=0) + 2
        lines: list[Line] = []
        for label, text, style in self._facts:
            indent = margin if label else 0
            parts = wrap(printable(text), max(width - indent, 8), break_on_hyphens=False)
            for index, part in enumerate(parts or [""]):
                lead = " " + fit("" if index else label, indent)
                lines.append([(lead, self._label_style), (part, style)])
        return lines
