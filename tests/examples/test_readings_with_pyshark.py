"""A plain pyshark script, which imports nothing of bustap's, reads an export."""

import subprocess
import sys

import pytest

from tests.support import ROOT, decode_records, program
from tests.support.wireshark import default_plugin, home_at


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="pyshark's capture classes fail there")
def test_it_prints_the_readings_that_bustap_finds(tmp_path):
    program("tshark")
    capture, plugin = ROOT / "captures" / "mixed.pcapng", tmp_path / "bustap.lua"
    plugin.write_text(default_plugin(), encoding="utf-8")
    command = [sys.executable, ROOT / "examples" / "readings_with_pyshark.py", capture, plugin]
    printed = subprocess.check_output(command, env=home_at(tmp_path), encoding="utf-8")
    expected = []
    for it in decode_records(capture):
        readings = it["fields"].get(f"{it['protocol']}.reading", [])
        for reading in [readings] if isinstance(readings, str) else readings:
            expected.append(f"{it['number']}\t{it['protocol']}\t{it['address']}\t{reading}")
    assert len(expected) > 100
    assert printed.splitlines() == expected
