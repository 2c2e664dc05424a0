import json
import queue
import random
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.support import BUSTAP, corpus, decode_records, run_bustap, tshark_fields
from tests.support.files import REPLY, REQUEST, pcap, tcp


def test_four_tools_logs_give_the_same_six_frames():
    names = "socat-x", "socat-x-v", "jpnevulator", "pyserial-spy"
    logs = [decode_records(corpus(f"logs/{name}.log")) for name in names]
    facts = [[(r["raw"], r["status"], r["role"], r["reply_to"]) for r in log] for log in logs]
    assert facts == [facts[0]] * 4
    assert [(status, reply_to) for _, status, _, reply_to in facts[0]] == [
        ("ok", reply_to) for reply_to in (None, 1, None, 3, None, 5)
    ]
    for log in logs:
        assert log[1]["latency"] == pytest.approx(0.02, abs=0.002)
        assert [value["value"] for value in log[3]["values"]] == list(range(1010, 1022))


def test_modbus_tcp_without_a_handshake_has_tsharks_register_values():
    path = corpus("buses/plc4x-modbus-tcp.pcapng")
    records = decode_records(path)
    replies = [record for record in records if record["reply_to"]]
    assert (len(records), len(replies)) == (3030, 1515)
    rows = tshark_fields(path, "-Y", "modbus && tcp.srcport==502", "-e", "modbus.regval_uint16")
    theirs = [[int(value) for value in row.split(",") if value] for row in rows]
    assert sum(map(len, theirs)) >= 1515
    assert [[value["value"] for value in reply["values"]] for reply in replies] == theirs


def test_only_one_of_the_other_captures_has_a_frame():
    for name, frames in (("pcpp_modbusFrames.pcap", 1), ("ptg_test202_le.pcapng", 0)):
        assert len(decode_records(corpus(f"pcap/{name}"))) == frames
    done = run_bustap("decode", corpus("pcap/pcpp_microsecs_big_endian.pcap"))
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "253 (netlink)" in done.stderr


@pytest.mark.parametrize("suffix", ["pcapng", "pcap"])
def test_a_written_capture_reads_back_and_can_be_framed_again(tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    records = decode_records(corpus("buses/wizmodbus-9600-8N1.txt"), "--baud", 9600, "-w", path)
    assert len(records) > 88
    assert decode_records(path) == records
    assert decode_records(path, "--reframe") == records
    shown = tshark_fields(path, "-Y", "mbrtu", "-e", "_ws.malformed")
    assert shown == [""] * 88


def test_split_and_glued_serial_packets_are_framed_again():
    wire = (REQUEST + REPLY) * 20
    packets = [(1 + start / 1000, wire[start : start + 11]) for start in range(0, len(wire), 11)]
    records = decode_records("-", stdin=pcap(150, packets))
    assert [record["raw"] for record in records] == [REQUEST.hex(), REPLY.hex()] * 20


def test_unrelated_traffic_does_not_reach_the_list():
    chance = random.Random(3)
    others = [chance.randbytes(20_000), Path(json.__file__).read_bytes(), bytes(20_000)]
    packets = [
        tcp(start, data[start : start + 1400], port=41000 + index)
        for index, data in enumerate(others)
        for start in range(0, len(data), 1400)
    ]
    packets[9:9] = [tcp(0, REQUEST), tcp(0, REPLY, back=True)]
    done = run_bustap("decode", "--format", "jsonl", "-", stdin=pcap(101, enumerate(packets, 1)))
    records = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(r["raw"], r["reply_to"]) for r in records] == [(REQUEST.hex(), None), (REPLY.hex(), 1)]
    assert "passed over 3 TCP or UDP flows" in done.stderr


def test_a_cut_file_gives_its_frames_and_then_one_line():
    done = run_bustap("decode", "-", stdin=pcap(147, [(1, REQUEST), (2, REPLY), (3, REQUEST)])[:-1])
    assert (done.returncode, len(done.stdout.splitlines())) == (1, 2)
    assert done.stderr == "bustap: stdin: cut short at byte 73, after packet 2\n"


def test_owen_copied_from_a_terminal_is_intact():
    frames = corpus("buses/trm138-9600-8N1.bin").read_bytes().split(b"\r")[:20]
    records = decode_records("-", stdin=b"\r\n".join(frames))
    assert [(record["protocol"], record["status"]) for record in records] == [("owen", "ok")] * 20


@pytest.mark.skipif(sys.platform == "win32", reason="not tried there")
def test_a_frame_shows_while_standard_input_stays_open():
    command = [*BUSTAP, "decode", "--format", "jsonl", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        lines = queue.Queue()
        threading.Thread(target=lambda: lines.put(process.stdout.readline()), daemon=True).start()
        process.stdin.write(REQUEST)
        process.stdin.flush()
        try:
            record = json.loads(lines.get(timeout=60))
        finally:
            process.terminate()
        assert (record["raw"], record["time"]) == (REQUEST.hex(), None)
        assert process.wait(60) == 0
