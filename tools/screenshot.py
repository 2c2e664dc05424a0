"""Make docs/images/*.svg from the real application and a simulated capture.

Run `python tools/screenshot.py [FOLDER]`. The same code gives the same pictures.
"""

import asyncio
import os
import re
import sys
import time
from pathlib import Path

from sniffer.tui.app import BustapApp
from sniffer.tui.model.capture import Notices
from sniffer.tui.model.opening import Opener
from sniffer.tui.model.preferences import Preferences

ROOT = Path(__file__).resolve().parents[1]
CAPTURE = "captures/faulty.pcapng"
SIZE = (120, 38)
KEYS = {
    "frames": ": 1 9 enter : 4 6 enter tab" + " down" * 11,
    "readings": "3 down",
    "health": "4",
}


async def picture(keys: str) -> str:
    opener = Opener()
    capture = opener.open([CAPTURE], Notices())
    app = BustapApp(opener, capture, Preferences())
    async with app.run_test(size=SIZE) as pilot:
        while not capture.survey.finished:
            await pilot.pause(0.05)
        await pilot.pause(0.3)
        await pilot.press(*keys.split())
        await pilot.pause(0.3)
        svg = app.export_screenshot(title=f"bustap view {CAPTURE}", simplify=True)
    capture.close()
    # Rich would have whoever looks at the picture fetch a font.
    svg = re.sub(r"\s*@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    return svg.replace("Fira Code,", "Fira Code, DejaVu Sans Mono, Menlo, Consolas,")


def main() -> None:
    folder = Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "docs" / "images"
    folder.mkdir(parents=True, exist_ok=True)
    os.chdir(ROOT)
    os.environ.pop("NO_COLOR", None)
    os.environ.update(TERM="xterm-256color", COLORTERM="truecolor")
    if sys.platform != "win32":
        os.environ["TZ"] = "UTC"
        time.tzset()
    for name, keys in KEYS.items():
        (folder / f"{name}.svg").write_bytes(asyncio.run(picture(keys)).encode())


if __name__ == "__main__":
    main()
