"""Small windows over a screen: a question, a line to type, a profile to choose."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget

from dissectors.profiles.model import Profile
from sniffer.errors import BustapError
from sniffer.escaping import printable
from sniffer.tui.widgets.bars import KeyStrip, key_name
from sniffer.tui.widgets.entry import Field
from sniffer.tui.widgets.facts import Fact, Facts
from sniffer.tui.widgets.table import Column, ItemTable, Row

Answers = Mapping[str, tuple[str, Callable[[], object]]]
"""By key: a label, and what to do."""


class Buttons(KeyStrip):
    def __init__(self, labels: Mapping[str, str]) -> None:
        super().__init__()
        self._labels = labels

    def on_mount(self) -> None:
        keys = []
        for key, label in self._labels.items():
            name = key_name(key)
            button = [(" ", ""), (f" {name} ", "bold accent on bar"), (f"{label} ", "on bar")]
            keys.append((key, button))
        self.show_keys(keys)


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "close"),
        Binding("ctrl+c,ctrl+q", "app.quit", priority=True),
    ]

    def __init__(self, heading: str, buttons: Mapping[str, str], *parts: Widget) -> None:
        super().__init__()
        self._box = Vertical(*parts, Buttons(buttons), id="box")
        self._box.border_title = Content(printable(heading))

    def compose(self) -> ComposeResult:
        yield self._box

    def action_close(self) -> None:
        if self.app.screen is self:
            self.app.pop_screen()


class Question(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding(key, f"answer({key!r})") for key in "dsy"]

    def __init__(self, heading: str, text: str, answers: Answers) -> None:
        buttons = {key: label for key, (label, _) in answers.items()} | {"escape": "Cancel"}
        super().__init__(heading, buttons, Facts(facts=[Fact("", text)], grows=True))
        self._answers = answers

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "answer" or parameters[0] in self._answers

    def action_answer(self, key: str) -> None:
        self.action_close()
        self._answers[key][1]()


class Prompt(Dialog):
    """`accept` refuses a text by raising ValueError or BustapError; the dialog then stays."""

    def __init__(
        self, heading: str, accept: Callable[[str], object], value: str = "", hint: str = ""
    ) -> None:
        self._accept = accept
        self._hint = Facts(facts=[Fact("", hint, "muted")], grows=True)
        super().__init__(
            heading, {"enter": "OK", "escape": "Cancel"}, Field(self._submit, value), self._hint
        )

    def _submit(self, text: str) -> None:
        try:
            self._accept(text)
        except (ValueError, BustapError) as error:
            self._hint.show([Fact("", str(error), "error")])
        else:
            self.action_close()


class ProfileChoice(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "choose")]

    def __init__(
        self,
        device: str,
        profiles: Sequence[Profile],
        current: str | None,
        assign: Callable[[Profile | None], object],
    ) -> None:
        def row(profile: Profile | None) -> Row:
            if profile is None:
                return Row((("automatic", "accent"), ("Take back what was assigned here", "")))
            return Row(((profile.name, "accent"), (profile.title, "")))

        columns = [Column("Profile"), Column("For", stretch=10)]
        self._table = ItemTable[Profile | None](columns, row, lambda one: one and one.name)
        self._table.moved, self._table.chosen = self._describe, self.action_choose
        self._about = Facts()
        self._about.can_focus = False
        self._profiles, self._current, self._assign = [None, *profiles], current, assign
        buttons = {"enter": "Assign", "escape": "Cancel"}
        super().__init__(f"Profile for {device}", buttons, self._table, self._about)

    def on_mount(self) -> None:
        names = [profile and profile.name for profile in self._profiles]
        self._table.styles.height = min(len(names) + 1, max(self.app.size.height - 11, 3))
        self._table.show(self._profiles)
        self._table.move(names.index(self._current) if self._current in names else 0)

    def action_choose(self) -> None:
        self.action_close()
        self._assign(self._table.current)

    def _describe(self) -> None:
        text = "Your own profiles are listed here once loaded with --profile FILE."
        if profile := self._table.current:
            text = profile.confirmed
            if profile.addresses > 1:
                text = f"Takes {profile.addresses} addresses in a row: assign the first. {text}"
        self._about.show([Fact("", text, "muted")])
