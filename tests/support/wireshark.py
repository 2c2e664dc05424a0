"""Running the real tshark with a plugin, apart from whatever this machine has installed."""

import os
import tempfile
from functools import cache
from pathlib import Path

from sniffer.decoding import Decoding
from sniffer.outputs.formats import start_export
from sniffer.wireshark.check import alone
from sniffer.wireshark.plugin import plugin_source
from sniffer.wireshark.tshark import Tshark
from tests.support import program


@cache
def default_plugin():
    return plugin_source(Decoding())


def packets(capture, *arguments, plugin=None):
    """`capture` is a path, or a file's bytes. No packet may have a Lua error."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tested.lua").write_text(plugin or default_plugin(), encoding="utf-8")
        if isinstance(capture, bytes):
            (folder / "capture").write_bytes(capture)
            capture = folder / "capture"
        loading, environment = alone(folder / "tested.lua", folder)
        tshark = Tshark(program("tshark"))
        found = list(tshark.packets([*loading, *arguments, "-r", str(capture)], environment))
    assert [each["_ws.lua.error"][0].showname for each in found if "_ws.lua.error" in each] == []
    return found


def shown(found, name):
    """A field's values in all packets, in order."""
    return [field.show for packet in found for field in packet.get(name, ())]


def export(frames, path):
    with path.open("wb") as file:
        start_export("pcapng", file)(frames)
    return path


def home_at(folder):
    """An environment in which Wireshark's personal folders are all below this one."""
    elsewhere = ("XDG_CONFIG_HOME", "WIRESHARK_CONFIG_DIR")
    kept = {name: value for name, value in os.environ.items() if name not in elsewhere}
    return kept | {"HOME": str(folder), "APPDATA": str(folder / "Roaming")}
