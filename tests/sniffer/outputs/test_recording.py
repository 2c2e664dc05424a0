import os
import subprocess
import sys

import pytest

from sniffer.errors import BustapError
from sniffer.outputs.recording import open_output
from tests.support import posix_only
from tests.support.live import Pty


@pytest.fixture
def precious(tmp_path):
    path = tmp_path / "precious"
    path.write_bytes(b"a month of traffic")
    return path


def open_elsewhere(path, inputs, **streams):
    script = f"from sniffer.outputs.recording import *; open_output({str(path)!r}, True, {inputs})"
    return subprocess.run([sys.executable, "-c", script], stderr=subprocess.PIPE, **streams).stderr


def test_an_existing_file_is_replaced_only_on_request(precious):
    with pytest.raises(BustapError, match="--overwrite"):
        open_output(str(precious), False, [])
    assert precious.read_bytes() == b"a month of traffic"
    with open_output(str(precious), True, ["tcp://localhost:1"]) as file:
        file.write(b"new")
    assert precious.read_bytes() == b"new"


@posix_only
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_never_replaced_under_another_name(precious, link):
    link(precious, alias := precious.with_name("alias"))
    with pytest.raises(BustapError, match="also an input"):
        open_output(str(alias), True, [str(precious)])
    assert precious.read_bytes() == b"a month of traffic"


def test_nor_through_a_redirection(precious):
    with precious.open("rb") as stdin:
        assert b"also an input" in open_elsewhere(precious, ["-"], stdin=stdin)
    with precious.open("ab") as stdout:
        assert b"also an input" in open_elsewhere("-", [str(precious)], stdout=stdout)
    assert precious.read_bytes() == b"a month of traffic"


@posix_only
def test_a_terminal_or_port_is_refused():
    with Pty() as pty:
        assert b"is a terminal" in open_elsewhere("-", [], stdout=pty.slave)
        with pytest.raises(BustapError, match="serial port or a terminal"):
            open_output(pty.name, True, [])


def test_a_port_is_refused_on_windows_before_it_is_opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "platform", "win32")
    for name in ("COM77", r"\\.\com77"):
        with pytest.raises(BustapError, match="serial port or a terminal"):
            open_output(name, True, [])
    assert os.listdir() == []


@posix_only
def test_a_fifo_and_the_null_device_need_no_permission(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    reader = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
    with open_output(str(fifo), False, []) as file:
        file.write(b"live")
    assert os.read(reader, 10) == b"live"
    os.close(reader)
    open_output(os.devnull, False, [os.devnull]).close()


def test_a_missing_folder_is_one_clear_line(tmp_path):
    with pytest.raises(BustapError, match=r"cannot write .*No such file"):
        open_output(str(tmp_path / "no" / "such"), False, [])
