import json
import signal
import socket
import subprocess
from html.parser import HTMLParser

import pytest

from sniffer.simulator.protocols import dibus, owen
from tests.support import BUSTAP, ROOT, corpus, posix_only, run_bustap

MIXED, FAULTY = ROOT / "captures" / "mixed.pcapng", ROOT / "captures" / "faulty.pcapng"


def report(*args, **options):
    done = run_bustap("report", "--format", "json", *args, **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    ("name", "options", "pairs", "notes"),
    [
        ("trm138-9600-8N1.bin", (), 400, {"owen.empty_reply": 50}),
        ("wizmodbus-9600-8N1.txt", (), 44, {"bus.glitch": 88}),
        ("wizmodbus-9600-8N1.txt", ("--baud", 9600), 44, {"bus.glitch": 88}),
        ("flowmeter-9600-8N1.txt", ("--baud", 9600), 66, {}),
        ("brainchild-19200-8E1.txt", ("--baud", 19200, "--line", "8E1"), 15, {}),
        ("plc4x-modbus-tcp.pcapng", (), 1515, {}),
    ],
)
def test_real_recordings_raise_no_warning(name, options, pairs, notes):
    found = report(corpus(f"buses/{name}"), *options)
    assert {finding["severity"] for finding in found["findings"]} <= {"note"}
    assert notes.items() <= {one["code"]: one["count"] for one in found["findings"]}.items()
    keys = "requests", "responses", "unanswered"
    assert [sum(device[key] for device in found["devices"]) for key in keys] == [pairs, pairs, 0]


def test_the_worst_comes_first():
    lines = run_bustap("report", FAULTY).stdout.decode().splitlines()
    assert lines[3].startswith("ERROR    Device does not answer (pulsarm 00107080)")
    ranks = [("ERROR", "WARNI", "NOTE ").index(line[:5]) for line in lines if line[:4].isupper()]
    assert ranks == sorted(ranks)
    assert lines[lines.index("Devices") + 2].startswith("! pulsarm 00107080")


def test_html_is_one_file_with_plots(tmp_path):
    assert run_bustap("report", MIXED, "-w", tmp_path / "bus.html").returncode == 0
    page = Page((tmp_path / "bus.html").read_text(encoding="utf-8"))
    assert page.tags.count("svg") > 20
    assert "script" not in page.tags
    assert not page.attributes & {"src", "href"}
    assert "owen 8 (ch 1): PV" in page.text


@pytest.mark.parametrize("form", ["text", "json", "html"])
def test_passwords_are_masked(form):
    text = run_bustap("report", MIXED, "--format", form).stdout.decode()
    assert "********" in text
    assert "86420135" not in text
    assert (86420135).to_bytes(4, "little").hex() not in text.lower().replace(" ", "")


@pytest.mark.parametrize("form", ["text", "json", "html"])
def test_text_from_the_wire_stays_text(form):
    nasty = "<i>[b]\x1b[2J&"
    data = owen.frame(1, "dev", read=True) + owen.frame(1, "dev", owen.text(nasty))
    data += dibus.packet("5.6.7", "1.1.1", 6, 4, b"<i>\0")
    data += dibus.packet("1.1.1", "5.6.7", 7, 4, b"<i>\0" + nasty.encode() + b"\0")
    text = run_bustap("report", "-", "--format", form, stdin=data).stdout.decode()
    assert "\x1b" not in text
    if form == "html":
        assert "i" not in Page(text).tags
        text = Page(text).text
    assert "<i>[b]" in text


def test_a_cut_file_is_reported_as_far_as_it_goes(tmp_path):
    (tmp_path / "cut.pcapng").write_bytes(MIXED.read_bytes()[:20_001])
    done = run_bustap("report", tmp_path / "cut.pcapng", "--format", "json")
    assert done.returncode == 1
    assert json.loads(done.stdout)["bus"]["frames"] > 50


def test_a_missing_file_leaves_no_report(tmp_path):
    done = run_bustap("report", tmp_path / "none.txt", "-w", tmp_path / "out.html")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("outlet", [("--pty",), ("--tcp", "0")])
def test_a_live_healthy_bus(outlet):
    if outlet == ("--pty",):
        pytest.importorskip("termios")
    command = [*BUSTAP, "simulate", "--protocol", "pulsarm", *outlet]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as bus:
        try:
            found = report(bus.stdout.readline().decode().strip(), "-c", 10)
        finally:
            bus.kill()
    assert found["bus"]["protocols"] == {"pulsarm": 10}
    assert {finding["severity"] for finding in found["findings"]} <= {"note"}


@posix_only
def test_ctrl_c_ends_the_listening_and_gives_the_report():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        command = [*BUSTAP, "report", f"tcp://127.0.0.1:{server.getsockname()[1]}"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, **pipes) as process, server.accept()[0]:
            assert any(b"press Ctrl-C" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            assert b"No traffic" in process.communicate(timeout=60)[0]
    assert process.returncode == 0
