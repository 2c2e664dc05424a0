"""The real application without a terminal, used through its keys, its mouse and its screen."""

import asyncio
import functools
import re
import time
from contextlib import asynccontextmanager

import pytest
from textual import events
from textual.keys import _character_to_key

from sniffer.tui.app import BustapApp
from sniffer.tui.model.capture import Notices
from sniffer.tui.model.opening import Opener
from sniffer.tui.model.preferences import Preferences
from tests.support import ROOT
from tests.support.live import DEADLINE

FAULTY = ROOT / "captures" / "faulty.pcapng"
SMALL, LARGE = (80, 24), (160, 50)


def in_a_loop(test):
    """Runs an async test in its own folder, which also takes the user's preferences."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return pytest.mark.usefixtures("own_folder")(run)


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.strips)

    @property
    def rows(self):
        """The frame numbers in the list."""
        return [int(n) for n in re.findall(r"(?m)^[▌ ][✖▲· ] +(\d+) ", self.text.split("─")[0])]

    @property
    def lit(self):
        """The hex digits that are lit up."""
        texts = (s.text for strip in self.strips for s in strip if s.style and s.style.underline)
        return " ".join(t for t in texts if re.fullmatch(r"[0-9A-F]{2}( [0-9A-F]{2})*", t))

    def type(self, keys):
        """All at once, as over a slow link. A key without a character is written <name>."""
        for name, character in re.findall(r"<([a-z+]+)>|(.)", keys):
            key = name or _character_to_key(character)
            self.app.post_message(events.Key(key, character or None))

    async def until(self, condition):
        deadline = time.monotonic() + DEADLINE
        while not (result := condition()):
            assert self.app.is_running and time.monotonic() < deadline, self.text
            await asyncio.sleep(0.02)
        return result

    async def sees(self, *patterns):
        await self.until(lambda: all(re.search(pattern, self.text) for pattern in patterns))

    async def sees_no(self, pattern):
        await self.until(lambda: not re.search(pattern, self.text))

    async def does(self, keys, *patterns):
        self.type(keys)
        await self.sees(*patterns)

    async def leaves_by(self, keys):
        self.type(keys)
        await self.until(lambda: self.app.return_code is not None)
        assert self.app.return_code == 0

    def place_of(self, text):
        lines = self.text.split("\n")
        return next((line.index(text), y) for y, line in enumerate(lines) if text in line)

    async def clicks(self, text, times=1):
        await self.sees(re.escape(text))
        await self.pilot.click(offset=self.place_of(text), times=times)

    def mouse(self, kind, x, y):
        self.app.post_message(kind(None, x, y, 0, 0, 1, False, False, False, x, y))


@asynccontextmanager
async def viewing(*sources, size=SMALL, loaded=True, **choices):
    """With `loaded`, a file has been read and analysed by the time the user gets it."""
    opener, names = Opener(**choices), [str(source) for source in sources]
    capture = opener.open(names, Notices()) if names else None
    app = BustapApp(opener, capture, Preferences.load())
    try:
        async with app.run_test(size=size) as pilot:
            user = User(app, pilot)
            await user.sees("Quit")
            if capture and loaded and not capture.source.live:
                await user.until(lambda: capture.survey.finished)
                await user.sees(f"{capture.store.count:,} frames? ·")
            yield user
    finally:
        if app.capture:
            app.capture.close()
