"""The list of frames, with the fields and the bytes of one of them."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from sniffer.frame import Frame
from sniffer.tui.model import phrases
from sniffer.tui.model.capture import Capture
from sniffer.tui.model.preferences import Preferences
from sniffer.tui.model.scans import Needle, Search
from sniffer.tui.pages import details
from sniffer.tui.pages.page import Beside, Page
from sniffer.tui.screens.dialogs import Prompt
from sniffer.tui.widgets.facts import Facts
from sniffer.tui.widgets.field_tree import FieldTree
from sniffer.tui.widgets.filter_bar import FilterBar
from sniffer.tui.widgets.frame_list import FrameList
from sniffer.tui.widgets.hex_pane import HexPane

_SLICES_AT_ONCE = 5


class FramesPage(Page):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "edit_filter", "Filter"),
        Binding("x", "clear_filter", "Clear"),
        Binding("space", "follow", "Pause"),
        Binding("space", "resume", "Follow"),
        Binding("e", "problem(False)", "Problem"),
        Binding("r", "partner", "Reply"),
        Binding("s,ctrl+f", "search", "Search"),
        Binding("d", "only_device", "Device"),
        Binding("f", "by_field(False)", "By field"),
        Binding("colon,ctrl+g", "ask_number", "Go to"),
        Binding("z", "fold", "Noise"),
        Binding("E", "problem(True)", show=False),
        Binding("n", "search_again(False)", show=False),
        Binding("N", "search_again(True)", show=False),
        Binding("F", "by_field(True)", show=False),
        Binding("p", "profile", show=False),
        Binding("c", "copy", show=False),
        Binding("m,backslash", "zoom", show=False),
        Binding("enter", "app.focus_next", show=False),
    ]

    def __init__(self, capture: Capture, preferences: Preferences) -> None:
        super().__init__(capture)
        self._preferences = preferences
        self.filter_bar = FilterBar(capture, lambda: preferences.filters, self._apply_typed)
        self.main = self.list = FrameList(capture)
        self.fields, self.bytes = FieldTree(), HexPane()
        self._advice = Facts(grows=True, id="advice")
        self._advice.paper = "text on bar"
        self.list.moved, self.list.chosen = lambda: self.browser.catch_up(), self.action_partner
        self.fields.moved, self.bytes.moved = self._find_bytes, self._find_field
        self._shown: tuple[Frame | None, object] = (None, None)
        self._needle: Needle | None = None
        self.search: Search | None = None
        self._sought = ""
        self._then: Callable[[], None] | None = None

    def compose(self) -> ComposeResult:
        yield self.filter_bar
        yield self.filter_bar.offers
        yield self.filter_bar.complaint
        yield self._advice
        yield self.list
        yield Beside(self.fields, self.bytes, id="details")

    def catch_up(self) -> None:
        if self.search and self.search.finished:
            search, self.search = self.search, None
            self._conclude(search)
        advice = details.advice(self.capture)
        self._advice.display = bool(advice)
        self._advice.show(advice)
        self.list.placeholder = self._placeholder()
        self.list.catch_up()
        self._show_frame()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.screen.focused is self.filter_bar.entry:
            return False
        if action == "clear_filter":
            return bool(self.capture.filtering)
        if action in ("follow", "resume"):
            return not self.capture.loader.ended and self.list.following == (action == "follow")
        return True

    def set_filter(self, text: str) -> None:
        self.cancel_search()
        if not self.capture.filtering or self.capture.filtering.progress() is None:
            self.list.hold()
        self.capture.set_filter(text)
        self._preferences.remember(self.capture.filter_text)
        self.filter_bar.show_applied()
        self.browser.catch_up()

    def go_to(self, number: int) -> None:
        """Whatever hides that frame is undone."""
        if self.capture.filtering and not self._is_shown(number):
            self.set_filter("")
            self.browser.say(f"The filter hid frame {number}, and was cleared")
        if not self.capture.filtering and not self._is_shown(number):
            self.capture.folded = False
        self.list.go_to(number)

    def cancel_search(self) -> None:
        if self.search:
            self.search.cancel()
            self.search = None

    def action_edit_filter(self) -> None:
        self.filter_bar.edit()

    def action_clear_filter(self) -> None:
        self.set_filter("")

    def action_follow(self) -> None:
        self.list.pause()
        self.browser.catch_up()

    def action_resume(self) -> None:
        self.list.action_last()

    def action_fold(self) -> None:
        self.capture.folded = not self.capture.folded
        if self.capture.filtering:
            self.browser.say("A filter shows all that it matches, noise too")
        else:
            self.browser.say("Noise is folded away" if self.capture.folded else "Noise is shown")
        self.browser.catch_up()

    def action_partner(self) -> None:
        if frame := self.list.current:
            if partner := frame.reply_to or self.capture.store.reply_to(frame.number):
                self.go_to(partner)
            else:
                self.browser.say(f"Frame {frame.number} has no request or reply in this capture")

    def action_ask_number(self) -> None:
        def go(text: str) -> None:
            count, digits = self.capture.store.count, text.replace(",", "").strip()
            if not (digits.isdecimal() and len(digits) < 20 and 1 <= int(digits) <= count):
                raise ValueError(f"Give a number from 1 to {count}" if count else "No frames yet")
            self.go_to(int(digits))

        self.app.push_screen(Prompt("Go to frame", go))

    def action_problem(self, backward: bool) -> None:
        examples, store = self.capture.survey.snapshot.examples, self.capture.store
        self._seek("problem", backward, lambda n: n in examples or store.is_problem(n))

    def action_search(self) -> None:
        def begin(text: str) -> None:
            if not text.strip():
                raise ValueError("Type what to look for")
            self._needle = Needle(text)
            self.action_search_again(False)

        hint = 'A text, or bytes as in 01 03 C4. In "quotes" it is only a text. Then n and N.'
        self.app.push_screen(
            Prompt("Search", begin, self._needle.written if self._needle else "", hint)
        )

    def action_search_again(self, backward: bool) -> None:
        if (needle := self._needle) is None:
            self.action_search()
            return

        def light() -> None:
            if span := needle.span_in(self.bytes.raw):
                self.fields.select_byte(span[0])
                self.bytes.light(*span)

        get = self.capture.store.get
        self._seek(f"match for {needle.written}", backward, lambda n: needle.is_in(get(n)), light)

    def action_by_field(self, narrow_down: bool) -> None:
        node = self.fields.current
        if text := node and phrases.for_field(self.capture.vocabulary, node):
            self.list.pause()
            self.set_filter(phrases.both(self.capture.filter_text, text) if narrow_down else text)
        else:
            self.browser.say("No filter can name this line; Tab and the arrows choose a field")

    def action_only_device(self) -> None:
        frame, devices = self.list.current, self.capture.survey.snapshot.devices
        if text := frame and phrases.for_device_of(self.capture.vocabulary, frame, devices):
            self.set_filter(text)
        else:
            self.browser.say("This frame names no device")

    def action_profile(self) -> None:
        frame, devices = self.list.current, self.capture.survey.snapshot.devices
        self.browser.choose_profile(phrases.device_of(frame, devices) if frame else None)

    def action_copy(self) -> None:
        if self.bytes.raw:
            self.app.copy_to_clipboard(self.bytes.raw.hex(" ").upper())
            self.browser.say("The frame's bytes were sent to the terminal's clipboard")

    def action_zoom(self) -> None:
        self.toggle_class("zoomed")
        self._zoom_on_focus()

    def on_descendant_focus(self) -> None:
        self._zoom_on_focus()

    def _zoom_on_focus(self) -> None:
        on_details = self.screen.focused in (self.fields, self.bytes)
        self.set_class(on_details and self.has_class("zoomed"), "on-details")

    def _apply_typed(self, text: str) -> None:
        self.screen.set_focus(self.list)
        self.set_filter(text)

    def _is_shown(self, number: int) -> bool:
        if filtering := self.capture.filtering:
            return filtering.keep(self.capture.store.get(number))
        rows: Sequence[int] = self.capture.rows
        row = bisect_left(rows, number)
        return row < len(rows) and rows[row] == number

    def _seek(
        self,
        sought: str,
        backward: bool,
        test: Callable[[int], bool],
        then: Callable[[], None] | None = None,
    ) -> None:
        self.cancel_search()
        self.list.pause()
        start = frame.number if (frame := self.list.current) else 0
        rows = self.capture.rows
        if then and not self.capture.filtering:
            # Bytes that are searched for may well be in the noise.
            rows = range(1, self.capture.store.count + 1)
        self.search, self._sought, self._then = Search(rows, start, backward, test), sought, then
        self.capture.worker.add(self.search, _SLICES_AT_ONCE)
        self.browser.catch_up()

    def _conclude(self, search: Search) -> None:
        if search.found is None:
            among = " among the filtered frames" * bool(self.capture.filtering)
            self.browser.say(search.failure or f"No {self._sought} was found{among}")
            return
        self.go_to(search.found)
        if search.wrapped:
            self.browser.say("Went round the end of the list")
        if self._then:
            self._then()

    def _placeholder(self) -> str:
        capture = self.capture
        if capture.filtering and capture.store.count:
            busy = capture.filtering.done < capture.store.count and not capture.source.live
            return "Filtering…" if busy else "No frame matches the filter; x clears it"
        if capture.store.count:
            return "Only noise so far; z shows it"
        return "No frames" if capture.loader.ended else "Waiting for frames…"

    def _show_frame(self) -> None:
        frame, store = self.list.current, self.capture.store
        fate = frame and (store.is_unanswered(frame.number), store.reply_to(frame.number))
        shown = frame, (fate, frame and frame.number in self.capture.survey.snapshot.examples)
        if shown == self._shown:
            return
        self._shown = shown
        if frame is None:
            self.fields.show("Fields", ())
            self.bytes.show(b"", ())
        else:
            self.fields.show(f"Frame {frame.number}", details.branches(self.capture, frame))
            faults = [f for f in frame.findings if f.severity != "note"]
            self.bytes.show(frame.raw, [(range(f.start, f.end), f.severity) for f in faults])
        self._light_field()

    def _light_field(self) -> None:
        node = self.fields.current
        # Lighting up a whole frame would tell nothing, and hide where its faults are.
        is_part = node is not None and node.end - node.start < len(self.bytes.raw)
        self.bytes.light(*((node.start, node.end) if node and is_part else (0, 0)))

    def _find_bytes(self) -> None:
        self.list.pause()
        self._light_field()

    def _find_field(self) -> None:
        self.list.pause()
        self.fields.select_byte(self.bytes.byte)
        if node := self.fields.current:
            self.bytes.light(node.start, node.end, move_cursor=False)
