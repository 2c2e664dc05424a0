"""What `decode` and `report` write: names, columns, times, and a disk that fills."""

import csv
import os

import pytest

from tests.support import ROOT, decode_records, posix_only, run_bustap, tshark_output
from tests.support.files import REPLY, REQUEST, pcap, tcp, with_crc

MIXED = ROOT / "captures" / "mixed.pcapng"


@pytest.mark.parametrize("name", ["out.txt", "out.pcapng.gz", "OUT.ZIP"])
def test_a_misleading_name_is_refused_unless_the_format_is_given(tmp_path, name):
    done = run_bustap("decode", MIXED, "-w", tmp_path / name)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "--write-format" in done.stderr
    assert run_bustap("capture", MIXED, "-w", tmp_path / name).returncode == 2
    run_bustap("decode", MIXED, "-c", 1, "-w", tmp_path / name, "--write-format", "jsonl")
    assert (tmp_path / name).read_bytes().startswith(b"{")


@pytest.mark.parametrize("name", ["out", "boiler.2"])
def test_any_other_name_is_pcapng(tmp_path, name):
    run_bustap("decode", MIXED, "-c", 1, "-w", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(b"\n\r\r\n")


@posix_only
@pytest.mark.parametrize("name", ["out.pcapng", "out.pcap"])
def test_a_full_disk_leaves_a_whole_file(tmp_path, name):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5001, 5001))

    file = tmp_path / name
    done = run_bustap("decode", MIXED, "-q", "-w", file, preexec_fn=limit)
    assert (done.returncode, done.stderr) == (1, f"bustap: cannot write {file}: File too large\n")
    assert 4600 < file.stat().st_size <= 5001
    assert len(tshark_output("-r", file).splitlines()) == len(decode_records(file))


def test_readings_name_their_stream():
    packets = [
        (1.0 + port + back / 64, tcp(1, data, back=back, port=40000 + port))
        for port in (0, 1)
        for back, data in ((False, REQUEST), (True, REPLY))
    ]
    table = run_bustap("decode", "-", "--format", "readings", stdin=pcap(101, packets)).stdout
    header, *rows = csv.reader(table.decode("utf-8-sig").splitlines())
    assert header[-1] == "stream"
    assert {row[-1] for row in rows} == {f"tcp 10.0.0.1:4000{n}-10.0.0.2:4001" for n in (0, 1)}


@posix_only
@pytest.mark.parametrize(("zone", "name"), [("IST-5:30", "UTC+05:30"), ("UTC0", "UTC")])
def test_the_report_has_the_times_of_the_log_and_names_the_zone(zone, name):
    write = with_crc(bytes.fromhex("11 06 0001 000a")).hex(" ")
    log = f"2026-12-20 23:59:58.125 TX {write}\n2026-12-20 23:59:58.151 RX {write}\n".encode()
    report = run_bustap("report", "-", stdin=log, env={**os.environ, "TZ": zone}).stdout.decode()
    assert f"2026-12-20 23:59:58 {name}\n" in report
    assert f"Time ({name})" in report
    assert "23:59:58" in report.partition("Writes")[2]


def test_a_long_list_of_choices_says_that_it_goes_on():
    assert "more, which `bustap fields`" in run_bustap("decode", MIXED, "-Y", "finding == q").stderr
    assert "more" not in run_bustap("decode", MIXED, "-Y", "role == q").stderr


@pytest.mark.parametrize("options", [(), ("--baud", 9600)])
def test_whole_seconds_give_no_reply_time(options):
    times = ("12:00:01", "12:00:01", "12:00:05", "12:00:06")
    lines = zip(times, [f"TX {REQUEST.hex(' ')}", f"RX {REPLY.hex(' ')}"] * 2, strict=True)
    log = "".join(f"{time} {text}\n" for time, text in lines).encode()
    listing = run_bustap("decode", "-", *options, stdin=log).stdout
    assert (listing.count(b" rsp "), listing.count(b" ms)")) == (2, 0)
    assert b"Reply time  not known" in run_bustap("report", "-", *options, stdin=log).stdout
