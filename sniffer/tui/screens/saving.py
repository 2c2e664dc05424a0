"""The dialog that asks what to save, and where."""

import os
import time
from collections.abc import Callable
from typing import ClassVar

from textual.binding import Binding, BindingType

from sniffer.errors import BustapError
from sniffer.outputs.formats import refuse_misleading_name
from sniffer.tui.model.capture import Capture
from sniffer.tui.model.saving import target_exists
from sniffer.tui.screens.dialogs import Dialog, Question
from sniffer.tui.widgets.bars import KeyStrip
from sniffer.tui.widgets.entry import Field
from sniffer.tui.widgets.facts import Fact, Facts
from sniffer.words import counted

_FORMATS = (
    "The ending picks the format: .pcapng or .pcap, which can be opened again; "
    ".jsonl or .csv for the frames; .readings.csv for the values."
)


class SaveDialog(Dialog):
    """`save` gets the path, and whether only the filtered frames are wanted."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab,up,down", "switch", priority=True)]

    def __init__(
        self, capture: Capture, save: Callable[[str, bool], None], offer_filtered: bool
    ) -> None:
        self._capture, self._save = capture, save
        self._offer_filtered = self._filtered = offer_filtered and bool(capture.filtering)
        self._which = KeyStrip()
        self._hint = Facts(facts=[Fact("", _FORMATS, "muted")], grows=True)
        name = Field(self._submit, time.strftime("bustap-%Y%m%d-%H%M%S.pcapng"))
        switch = {"tab": "All or filtered"} if self._offer_filtered else {}
        buttons = {"enter": "Save", **switch, "escape": "Cancel"}
        super().__init__("Save", buttons, self._which, name, self._hint)

    def on_mount(self) -> None:
        self._show_which()

    def action_switch(self) -> None:
        self._filtered = self._offer_filtered and not self._filtered
        self._show_which()

    def _submit(self, text: str) -> None:
        path = os.path.expanduser(text.strip())
        try:
            if not path:
                raise BustapError("Name a file")
            exists = target_exists(path, self._capture.inputs)
            refuse_misleading_name(path, "name it .pcapng, .pcap, .jsonl, .csv or .readings.csv")
        except BustapError as error:
            self._hint.show([Fact("", str(error), "error")])
            return

        def save() -> None:
            self.action_close()
            self._save(path, self._filtered)

        if exists:
            self.app.push_screen(Question("Replace?", f"{path} exists.", {"y": ("Replace", save)}))
        else:
            save()

    def _show_which(self) -> None:
        choices = {False: f"All: {counted(self._capture.store.count, 'frame')}"}
        if not self._offer_filtered:
            self._which.show([(f" {choices[False]}", "bold")])
            return
        choices[True] = f"Filtered: {counted(len(self._capture.rows), 'frame')}"
        self._which.show_keys(
            [
                ("", [(f" (●) {text} ", "bold")])
                if filtered == self._filtered
                else ("tab", [(f" ( ) {text} ", "muted")])
                for filtered, text in choices.items()
            ]
        )
