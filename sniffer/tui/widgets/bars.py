"""Bars of one line: captions, the tabs, and the keys."""

from collections.abc import Sequence

from textual import events
from textual.widgets import Input

from sniffer.tui.widgets.lines import Line, Lines, length, spread

_KEY_NAMES = {
    "escape": "Esc",
    "up": "↑",
    "down": "↓",
    "pagedown": "PgDn",
    "slash": "/",
    "colon": ":",
    "question_mark": "?",
}


def key_name(key: str) -> str:
    return _KEY_NAMES.get(key, key if len(key) == 1 else key.capitalize())


class Caption(Lines):
    def __init__(self, left: Line = (), *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._left: Line = left
        self._right: Line = ()

    def show(self, left: Line, right: Line = ()) -> None:
        self._left, self._right = left, right
        self.redraw()

    def draw(self, width: int, height: int) -> Sequence[Line]:
        return [spread(self._left, self._right, width)]


class KeyStrip(Caption):
    """Labels that press their key when clicked."""

    _keys: Sequence[tuple[str, Line]] = ()

    def show_keys(self, keys: Sequence[tuple[str, Line]], right: Line = ()) -> None:
        self._keys = keys
        left = [piece for _, label in keys for piece in label]
        self.show(left, right if length(left) + length(right) <= self.size.width else ())

    def on_click(self, event: events.Click) -> None:
        x = event.x
        for key, label in self._keys:
            x -= length(label)
            if x < 0:
                if len(key) == 1 and isinstance(self.screen.focused, Input):
                    self.screen.focus_next()
                self.app.simulate_key(key)
                return


class KeyBar(KeyStrip):
    """The keys that work now: as many as fit, and always Help and Quit."""

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.list_keys())

    def on_resize(self) -> None:
        self.list_keys()

    def list_keys(self) -> None:
        labels: dict[str, tuple[str, Line]] = {}
        is_typing = isinstance(self.screen.focused, Input)
        for key, (_, binding, enabled, _) in self.screen.active_bindings.items():
            typed = is_typing and len(key_name(key)) == 1 and key not in ("up", "down")
            if binding.show and enabled and not typed and binding.description not in labels:
                label: Line = [
                    (f" {key_name(key)} ", "bold accent"),
                    (f"{binding.description} ", ""),
                ]
                labels[binding.description] = key, label
        last = [labels.pop(name) for name in ("Help", "Quit") if name in labels]
        room, shown = self.size.width - sum(length(label) for _, label in last), []
        for key, label in labels.values():
            if length(label) <= room:
                room -= length(label)
                shown.append((key, label))
        self.show_keys([*shown, *last])
