"""The command itself, on a real pseudo-terminal."""

import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import pytest

from sniffer.simulator.protocols import owen
from tests.support import ROOT, decode_records, posix_only, run_bustap
from tests.support.live import Pty
from tests.support.terminal import Terminal

EXCHANGE = bytes.fromhex("010300000002C40B 01030400060005DA31")
MIXED = ROOT / "captures" / "mixed.pcapng"
LEAVES_THE_SCREEN = b"\x1b[?1049l"


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))


@pytest.mark.parametrize("args", [[], ["demo"], ["view", MIXED]])
def test_without_a_terminal_it_points_to_decode(args):
    done = run_bustap(*args)
    assert (done.returncode, done.stdout) == (2, b"")
    assert "bustap decode" in done.stderr


@posix_only
@pytest.mark.parametrize("name", ["no-such-file.pcap", "/dev/ttyUSB99"])
def test_a_missing_source_is_one_line_and_no_screen(name):
    done = run_bustap("view", name)
    assert done.returncode == 1
    assert name in done.stderr and "terminal" not in done.stderr
    with Terminal("view", name) as terminal:
        assert terminal.finish() == 1
        assert terminal.output.decode().splitlines() == [done.stderr.strip()]


def test_a_wrong_filter_is_refused_before_the_screen():
    done = run_bustap("view", MIXED, "-Y", "owen.valeu")
    assert done.returncode == 2
    assert "did you mean owen.value" in done.stderr


@posix_only
@pytest.mark.parametrize(("args", "seen"), [([], "Gateway"), (["demo"], "Read dev")])
def test_it_starts_and_gives_the_terminal_back(args, seen):
    with Terminal(*args, size=(80, 24)) as terminal:
        terminal.expect(seen)
        terminal.type("q")
        assert terminal.finish() == 0
        assert LEAVES_THE_SCREEN in terminal.output


@posix_only
def test_piped_data_is_shown_while_keys_come_from_the_terminal():
    with Terminal("view", "-", "-Y", "modbus", stdin=subprocess.PIPE) as terminal:
        terminal.process.stdin.write(EXCHANGE * 3)
        terminal.process.stdin.close()
        terminal.expect("6 matches")
        terminal.type("q")
        terminal.expect("6 frames from stdin would be lost")
        terminal.type("d")
        assert terminal.finish() == 0


@posix_only
def test_a_devices_escape_codes_never_reach_the_terminal():
    title = b"\x1b]0;owned\x07"
    with Pty() as pty, Terminal("view", pty.name) as terminal:
        terminal.expect("Waiting for frames")
        pty.send(owen.frame(8, "dev", read=True) + owen.frame(8, "dev", title[::-1]))
        terminal.expect("Reply: dev = .*]0;owned")
        assert title[:4] not in terminal.output and title[-2:] not in terminal.output


@posix_only
@pytest.mark.parametrize("ending", ["hang up", "terminate"])
def test_an_unsaved_capture_is_kept_when_nobody_can_be_asked(ending, tmp_path):
    with Pty() as pty, Terminal("view", pty.name) as terminal:
        terminal.expect("Waiting for frames")
        pty.send(EXCHANGE * 5)
        terminal.expect("10 frames")
        if ending == "hang up":
            terminal.hang_up()
        else:
            terminal.process.send_signal(signal.SIGTERM)
            terminal.expect("saved 10 frames to ")
        terminal.finish()
    (kept,) = tmp_path.rglob("unsaved-*.pcapng")
    assert "".join(record["raw"] for record in decode_records(kept)) == (EXCHANGE * 5).hex()


@posix_only
def test_it_is_kept_too_if_the_terminal_is_gone_before_the_signal_comes(tmp_path):
    with Pty() as pty, Terminal("view", pty.name, controlling=False) as terminal:
        terminal.expect("Waiting for frames")
        pty.send(EXCHANGE * 5)
        terminal.expect("10 frames")
        terminal.hang_up()
        # Each resize is painted, on a terminal that refuses every write.
        for _ in range(40):
            terminal.process.send_signal(signal.SIGWINCH)
            pty.send(EXCHANGE)
            time.sleep(0.1)
        terminal.process.send_signal(signal.SIGHUP)
        terminal.finish()
    (kept,) = tmp_path.rglob("unsaved-*.pcapng")
    saved = "".join(record["raw"] for record in decode_records(kept))
    assert saved.startswith((EXCHANGE * 5).hex())


def test_the_screenshots_show_the_sample_and_come_out_the_same_each_time(tmp_path):
    command = [sys.executable, ROOT / "tools" / "screenshot.py"]
    runs = [subprocess.Popen([*command, tmp_path / name]) for name in "ab"]
    assert [run.wait() for run in runs] == [0, 0]
    names = sorted(path.name for path in (ROOT / "docs" / "images").glob("*.svg"))
    assert "frames.svg" in names
    for path in (tmp_path / "a").iterdir():
        assert path.name in names
        assert path.read_bytes() == (tmp_path / "b" / path.name).read_bytes()
    assert "Gamma" in "".join(ElementTree.parse(tmp_path / "a" / "frames.svg").getroot().itertext())
