"""The theme and the filter history, kept between runs. Losing them is never an error."""

from contextlib import suppress
from pathlib import Path
from secrets import token_hex

import msgspec
from platformdirs import user_state_path

VERSION = 1
MOST_FILTERS = 100


def state_folder() -> Path:
    return user_state_path("bustap", appauthor=False)


class Preferences(msgspec.Struct):
    version: int = VERSION
    light: bool = False
    filters: list[str] = []
    """The oldest first."""

    @classmethod
    def load(cls) -> "Preferences":
        try:
            return msgspec.json.decode((state_folder() / "tui.json").read_bytes(), type=cls)
        except (OSError, ValueError, msgspec.MsgspecError):
            return cls()

    def remember(self, text: str) -> None:
        if text:
            self.filters = [*(each for each in self.filters if each != text), text][-MOST_FILTERS:]
            self.save()

    def save(self) -> None:
        if self.version > VERSION:
            return
        with suppress(OSError, UnicodeError):
            data = msgspec.json.encode(self)
            state_folder().mkdir(parents=True, exist_ok=True)
            draft = state_folder() / f"tui.{token_hex(4)}.part"
            draft.write_bytes(data)
            draft.replace(state_folder() / "tui.json")
