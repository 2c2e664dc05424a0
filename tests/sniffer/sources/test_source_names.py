import os
import subprocess
import sys

import pytest

from sniffer.errors import UsageError
from sniffer.sources.base import SourceOptions
from sniffer.sources.opening import open_sources, source_kind


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("serial", ["COM3", "com12", r"\\.\COM10", "/dev/ttyUSB99", "/dev/cu.usbserial-1"]),
        ("serial", ["/dev/serial/by-id/usb-gone"]),
        ("file", ["-", "missing.pcapng", "COM3.log", r"C:\log.txt", os.devnull, "/dev/stdin"]),
        ("tcp", ["tcp://host:1", "TCP://host:1"]),
        ("iface", ["iface:eth0"]),
        ("demo", ["demo://"]),
    ],
)
def test_names_are_told_apart(kind, names):
    assert {source_kind(name) for name in names} == {kind}


def test_a_windows_port_is_known_without_touching_it(monkeypatch):
    touched = []
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(os, "stat", touched.append)
        kind = source_kind("COM77")
    assert (kind, touched) == ("serial", [])


@pytest.mark.parametrize(
    ("names", "options", "advice"),
    [
        (["socket://host:1"], {}, "use one of tcp://"),
        (["-", "-"], {}, "only once"),
        (["a"], {"duplex": True}, "one for each direction"),
        (["a", "listen://:0"], {"duplex": True}, "one for each direction"),
        (["a"], {"bpf": "tcp"}, "only an iface:"),
    ],
)
def test_wrong_usage(names, options, advice):
    with pytest.raises(UsageError, match=advice):
        open_sources(names, SourceOptions(**options))


def test_a_file_loads_neither_pyserial_nor_scapy(tmp_path):
    (log := tmp_path / "log.txt").write_text("0.1 01 03 00 00 00 02 c4 0b\n", "utf-8")
    script = (
        "import sys; from sniffer.sources.opening import *;"
        f"assert list(open_sources([{str(log)!r}], SourceOptions()));"
        "assert not {'serial', 'scapy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
