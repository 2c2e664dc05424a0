"""Runs tshark with the plugin over an export of some frames, and compares what it shows."""

import json
import tempfile
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from pathlib import Path

from dissectors.backends.lua.plugin import ONLY_COPY
from sniffer.decoding import Decoding
from sniffer.errors import BustapError
from sniffer.frame import Frame
from sniffer.outputs.formats import start_export
from sniffer.wireshark.comparison import Comparison, Expected, expected_of
from sniffer.wireshark.tshark import Tshark

PASSES = {"one pass": (), "two passes": ("-2",)}
NOT_AS_ROOT = "Newer versions of Wireshark run no Lua plugins for root."
_PLUGIN_NAME = "bustap-under-check.lua"


def alone(plugin: Path, home: Path) -> tuple[list[str], dict[str, str]]:
    """Arguments and environment for a tshark with only this plugin, and default preferences."""
    personal = ("HOME", "APPDATA", "XDG_CONFIG_HOME", "WIRESHARK_CONFIG_DIR")
    environment = {ONLY_COPY: plugin.name} | dict.fromkeys(personal, str(home))
    return ["-X", f"lua_script:{plugin}"], environment


class Check:
    def __init__(self, tshark: Tshark, plugin: bytes, decoding: Decoding) -> None:
        self._tshark, self._plugin, self._decoding = tshark, plugin, decoding
        self.records = 0
        self.values = 0
        """How many were compared in each run of tshark."""

    def differences(self, batches: Iterable[list[Frame]]) -> Iterator[str]:
        """Each is a line for people. Two passes are tried only if one pass shows none."""
        with tempfile.TemporaryDirectory(prefix="bustap-") as name:
            folder = Path(name)
            self._write(batches, folder)
            if not self.records:
                raise BustapError("the input holds no bytes, so there is nothing to compare")
            for title, options in PASSES.items():
                differs = False
                for difference in self._run(folder, options):
                    differs = True
                    yield f"{difference} ({title})" if options else difference
                if differs:
                    return

    def _write(self, batches: Iterable[list[Frame]], folder: Path) -> None:
        (folder / _PLUGIN_NAME).write_bytes(self._plugin)
        with (
            (folder / "capture").open("wb") as capture,
            (folder / "ours").open("w", encoding="utf-8") as ours,
        ):
            export = start_export("pcapng", capture)
            for frames in batches:
                export(frames)
                ours.writelines(f"{json.dumps(expected_of(frame))}\n" for frame in frames)
                self.records += len(frames)

    def _run(self, folder: Path, options: Iterable[str]) -> Iterator[str]:
        arguments, environment = alone(folder / _PLUGIN_NAME, folder)
        arguments += [*options, "-r", str(folder / "capture")]
        comparison = Comparison(self._decoding)
        with (folder / "ours").open(encoding="utf-8") as ours:
            for line, packet in zip_longest(ours, self._tshark.packets(arguments, environment)):
                if line is None or packet is None:
                    yield f"tshark shows {'fewer' if line else 'more'} packets than records"
                    return
                expected = Expected(*json.loads(line))
                if "exported_pdu" in packet:
                    # If Lua complained, a run to the end says what about.
                    list(self._tshark.packets([*arguments, "-c", "1"], environment))
                    raise BustapError(f"tshark did not run the plugin. {NOT_AS_ROOT}")
                for difference in comparison.differences(expected, packet):
                    yield f"frame {expected.number}: {difference}"
        self.values = comparison.compared
