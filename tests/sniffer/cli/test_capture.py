import os
import signal
import subprocess

import pytest

from tests.support import BUSTAP, decode_records, posix_only, run_bustap, tshark_output
from tests.support.live import (
    DEADLINE,
    REPLY,
    REQUEST,
    Pty,
    Server,
    background,
    running,
    wait_until,
)

pytestmark = posix_only
EXCHANGE = REQUEST + REPLY


@pytest.fixture
def file(tmp_path):
    return tmp_path / "bus.pcapng"


def wire_bytes(*files):
    return bytes.fromhex("".join(record["raw"] for f in files for record in decode_records(f)))


def tshark_count(file):
    return len(tshark_output("-r", file).splitlines())


@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_flushes_everything_even_half_a_frame(file, how):
    with Server() as server, running("capture", server.url, "-w", file) as capture:
        capture.wait_for_message("listening to")
        with server.accept() as client:
            wait_until(file.exists)
            client.sendall(EXCHANGE + REQUEST[:5])
            assert capture.finish(signal.Signals[how]) == 0
        assert "3 frames" in capture.stderr
    assert wire_bytes(file) == EXCHANGE + REQUEST[:5]


def test_under_nohup_a_hangup_does_not_end_it(file):
    def nohup():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    with Server() as server, running("capture", server.url, "-w", file, before=nohup) as capture:
        with server.accept() as client:
            wait_until(file.exists)
            for count in 1, 2, 3:
                capture.process.send_signal(signal.SIGHUP)
                client.sendall(EXCHANGE)
                wait_until(lambda count=count: file.read_bytes().count(REPLY) == count)
            assert capture.finish(signal.SIGTERM) == 0
        assert "6 frames" in capture.stderr


def test_everything_reaches_the_file_unasked_and_kill_9_frees_the_port(file):
    unfinished = bytes.fromhex("0103f0aabbcc")
    with Pty() as pty:
        with running("capture", pty.name, "-w", file) as capture:
            capture.wait_for_message("listening to")
            pty.send(EXCHANGE + unfinished)
            wait_until(lambda: file.exists() and unfinished in file.read_bytes())
            capture.finish(signal.SIGKILL)
        wait_until(lambda: run_bustap("decode", pty.name, "--duration", 0.1).returncode == 0)
    assert wire_bytes(file) == EXCHANGE + unfinished
    assert tshark_count(file) == 3


def test_an_unplugged_adapter_is_marked_and_no_frame_is_joined_across(file, tmp_path):
    link = tmp_path / "adapter"
    with Pty(link) as first, running("capture", link, "-w", file) as capture:
        capture.wait_for_message("listening to")
        first.send(REQUEST[:4])
        wait_until(lambda: file.exists() and REQUEST[:4] in file.read_bytes())
        first.unplug()
        capture.wait_for_message("retrying")
        with Pty(link) as second:
            capture.wait_for_message("again, after")
            second.send(REQUEST[4:] + EXCHANGE)
            wait_until(lambda: REPLY in file.read_bytes())
            assert capture.finish(signal.SIGTERM) == 0
    records = decode_records(file)
    assert [bytes.fromhex(r["raw"]) for r in records] == [
        REQUEST[:4],
        b"",
        REQUEST[4:],
        REQUEST,
        REPLY,
    ]
    assert "unplugged" in records[1]["summary"]


def test_the_halves_of_a_frame_on_two_connections_stay_apart(file):
    with Server() as server, running("capture", server.url, "-w", file, "-c", 3) as capture:
        with server.accept() as client:
            client.sendall(REQUEST[:4])
        with server.accept() as client:
            client.sendall(REQUEST[4:])
            assert capture.finish() == 0
    assert [r["raw"] for r in decode_records(file)] == [REQUEST[:4].hex(), "", REQUEST[4:].hex()]


def test_rotated_files_open_alone_and_the_last_are_kept(file, tmp_path):
    options = ["--rotate-size", "2k", "--keep", 3, "--no-reconnect"]
    with Server() as server, running("capture", server.url, "-w", file, *options) as capture:
        with server.accept() as client:
            client.sendall(EXCHANGE * 100)
        assert capture.finish() == 0
    files = sorted(tmp_path.iterdir())
    assert len(files) == 3
    assert not files[0].name.startswith("bus_00001")
    records = decode_records(files[1])
    assert all(reply["reply_to"] == reply["number"] - 1 for reply in records[1::2])
    assert tshark_count(files[1]) == len(records) > 2


def test_rotation_by_time(file, tmp_path):
    log = b"".join(b"%d.0 %s\n" % (time, REQUEST.hex(" ").encode()) for time in (1, 50, 70, 200))
    assert run_bustap("capture", "-", "-w", file, "--rotate-time", "1m", stdin=log).returncode == 0
    assert [len(decode_records(part)) for part in sorted(tmp_path.iterdir())] == [2, 1, 1]


def test_a_full_disk_is_a_clear_error_and_leaves_a_whole_file(file):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5001, 5001))

    with Server() as server, running("capture", server.url, "-w", file, before=limit) as capture:
        with server.accept() as client:
            client.sendall(EXCHANGE * 100)
            assert capture.finish() == 1
        assert f"cannot write {file}: File too large" in capture.stderr.splitlines()[-1]
    assert 4700 < file.stat().st_size < 5001
    assert tshark_count(file) == len(decode_records(file))


def test_stdout_streams_and_a_closed_pipe_ends_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with background(*BUSTAP, "capture", "demo://", "-w", "-", **pipes) as capture:
        start = capture.stdout.read(1500)
        capture.stdout.close()
        assert capture.wait(DEADLINE) == 0
        assert b"Broken" not in capture.stderr.read()
    assert run_bustap("decode", "-", stdin=start).stdout


def test_the_status_line_is_redrawn_on_a_terminal(file):
    shown = bytearray()
    with Pty() as terminal, Server() as server:
        command = [*BUSTAP, "capture", server.url, "-w", file]
        with background(*command, stderr=terminal.slave), server.accept() as client:
            client.sendall(EXCHANGE)
            wait_until(lambda: shown.extend(terminal.received()) or b"2 frames" in shown)
    assert b"connected" in shown.rpartition(b"\n")[2]


def test_an_existing_file_survives_a_refusal_and_a_source_that_fails(file):
    file.write_bytes(b"precious")
    assert "--overwrite" in run_bustap("capture", "demo://", "-w", file).stderr
    assert run_bustap("capture", "/dev/ttyNOSUCH0", "-w", file, "--overwrite").returncode == 1
    assert file.read_bytes() == b"precious"
    assert run_bustap("capture", "demo://", "-w", file, "--overwrite", "-c", 2).returncode == 0
    assert "also an input" in run_bustap("capture", file, "-w", file, "--overwrite").stderr
    assert len(decode_records(file)) == 2


@pytest.mark.parametrize(
    "options",
    [
        ["--keep", "3"],
        ["--rotate-size", "big"],
        ["--rotate-size", "0"],
        ["--rotate-time", "1y"],
        ["--rotate-time", "1h", "--keep", "0"],
    ],
)
def test_wrong_usage(options, file, tmp_path):
    done = run_bustap("capture", "demo://", "-w", file, *options)
    assert done.returncode == 2
    assert options[-2] in done.stderr.splitlines()[-1]
    assert os.listdir(tmp_path) == []


def test_a_frame_that_was_stored_in_parts_can_be_joined_again(file):
    with Server() as server, running("capture", server.url, "-w", file, "-c", 2) as capture:
        with server.accept() as client:
            client.sendall(REPLY[:5])
            wait_until(lambda: file.exists() and REPLY[:5] in file.read_bytes())
            client.sendall(REPLY[5:])
        assert capture.finish() == 0
    assert [(r["raw"], r["status"]) for r in decode_records(file, "--reframe")] == [
        (REPLY.hex(), "ok")
    ]
