"""Runs the application on the user's terminal, and cleans up however it ends."""

import asyncio
import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

from sniffer.errors import BustapError
from sniffer.outputs.report.wording import counted
from sniffer.tui.app import BustapApp
from sniffer.tui.model.capture import Capture
from sniffer.tui.model.opening import Opener
from sniffer.tui.model.preferences import Preferences
from sniffer.tui.model.saving import rescue

_SWITCH_INTERVAL = 0.001
"""A repaint takes the GIL many times; at Python's usual 5 ms each, a key would lag."""


def run(opener: Opener, capture: Capture | None, tell: Callable[[str], None]) -> int:
    app = BustapApp(opener, capture, Preferences.load())
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.freeze()
    gc.enable()
    try:
        asyncio.run(_until_told(app))
    finally:
        if app.capture:
            _wind_up(app.capture, tell)
    return app.return_code or 0


async def _until_told(app: BustapApp) -> None:
    if sys.platform != "win32":
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGTERM, app.exit)
        loop.add_signal_handler(signal.SIGHUP, _hang_up, app)
    await app.run_async()


def _hang_up(app: BustapApp) -> None:
    # Writing to a terminal that is gone would fail, and leave Textual waiting for its writer.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    app.exit()


def _wind_up(capture: Capture, tell: Callable[[str], None]) -> None:
    """The user was never asked, so what is unsaved is kept."""
    capture.loader.close()
    try:
        if capture.unsaved:
            path = rescue(capture.store, capture.loader)
            with suppress(OSError):
                tell(f"saved {counted(capture.store.count, 'frame')} to {path}")
    except OSError as error:
        raise BustapError(f"the capture could not be saved: {error.strerror}") from None
    finally:
        capture.close()
