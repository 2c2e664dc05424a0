"""A line to type in, with completions and a history."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widgets import Input

from sniffer.escaping import printable
from sniffer.tui.model.completion import Offer
from sniffer.tui.widgets.scroller import nothing
from sniffer.tui.widgets.table import Column, ItemTable, Row


class Field(Input):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "submit", "OK")]

    def __init__(
        self, submit: Callable[[str], object], value: str = "", placeholder: str = ""
    ) -> None:
        super().__init__(printable(value), placeholder, compact=True, select_on_focus=False)
        self._submit, self.cursor_blink = submit, False

    def on_mount(self) -> None:
        self.select_all()

    async def action_submit(self) -> None:
        self._submit(self.value)

    def replace(self, text: str, start: int, end: int) -> None:
        # Pasted text, and a completed file name, may hold control characters.
        super().replace(printable(text.replace("\t", " ")), start, end)

    def put(self, text: str) -> None:
        self.value = printable(text)
        self.cursor_position = len(self.value)


class Offers(ItemTable[Offer], can_focus=False):
    """Its cursor is at -1 until the user steps into it."""

    heading_height = 0

    def __init__(self) -> None:
        super().__init__(
            [Column("", widest=60), Column("", stretch=1)],
            lambda offer: Row(((offer.label, "accent"), (offer.description, "muted"))),
            lambda offer: offer.text,
        )
        self.changed: Callable[[], object] = nothing

    @property
    def cursor_paper(self) -> str:
        return "on cursor"

    def offer(self, offers: Sequence[Offer]) -> None:
        self.items, self.count, self.cursor, self.top = offers, len(offers), -1, 0
        self.forget_widths()
        self.redraw()
        self.changed()


class Entry(Field):
    """Up and Down go through the offers if there are any, or else through the history."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "complete", "Complete"),
        Binding("up", "browse(-1)", "Previous"),
        Binding("down", "browse(1)", "Next"),
    ]

    def __init__(
        self,
        submit: Callable[[str], object],
        offers: Offers,
        complete: Callable[[str], Sequence[Offer]],
        history: Callable[[], Sequence[str]] = tuple,
        placeholder: str = "",
    ) -> None:
        super().__init__(submit, placeholder=placeholder)
        self.offers, self._complete, self._history = offers, complete, history
        offers.chosen = self.action_complete
        self._steps_back, self._draft, self._offered_at = 0, "", 0

    def look_ahead(self) -> None:
        """Bring the offers up to date with what is typed."""
        self._steps_back = 0
        self._offered_at = self.cursor_position
        typed = self.value[: self._offered_at]
        offers = self._complete(typed)
        finished = len(offers) == 1 and offers[0].text == typed[len(typed) - offers[0].replaces :]
        self.offers.offer(() if finished else offers)

    def replace(self, text: str, start: int, end: int) -> None:
        super().replace(text, start, end)
        self.look_ahead()

    def action_complete(self) -> None:
        if self.offers.items:
            offer, end = self.offers.current or self.offers.items[0], self._offered_at
            self.replace(offer.text, end - offer.replaces, end)

    async def action_submit(self) -> None:
        if self.offers.current:
            self.action_complete()
        else:
            await super().action_submit()

    def action_browse(self, step: int) -> None:
        if self.offers.items:
            self.offers.action_step(step)
            return
        if not self._steps_back:
            self._draft = self.value
        history = [*(each for each in self._history() if each != self._draft), self._draft]
        self._steps_back = max(min(self._steps_back - step, len(history) - 1), 0)
        self.put(history[-1 - self._steps_back])

    def start_afresh(self) -> None:
        """The next Up recalls the newest line."""
        self._steps_back = 0
