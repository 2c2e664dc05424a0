"""Odd times, names and encodings must not break what comes after the reader."""

import io
import os
import sys

import pytest

from sniffer.events import Link, Record
from sniffer.line import LineSettings
from sniffer.outputs.pcap import PcapWriter
from tests.support import decode_records, run_bustap
from tests.support.files import REQUEST, pcap, read, tcp

Q = REQUEST.hex(" ")


@pytest.mark.parametrize("time", ["2918-01-01 10:00:00", "1013-01-01 10:00:00", "9999999999.5"])
def test_a_frame_with_an_impossible_time_is_stored_without_it(time):
    stored = run_bustap("decode", "-", "-w", "-", stdin=f"{time} {Q}\n".encode()).stdout
    records = decode_records("-", stdin=stored)
    assert [(each["raw"], each["time"]) for each in records] == [(REQUEST.hex(), None)]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("order", ["le", "be"])
@pytest.mark.parametrize("encoding", ["utf-16", "utf-32"])
def test_a_given_wide_encoding_needs_no_mark(tmp_path, encoding, order, mark):
    text = f"{mark}{Q}\n".encode(f"{encoding}-{order}")
    assert read(tmp_path, text, encoding=encoding).data == [REQUEST]


def test_a_codec_that_fails_gives_an_error(tmp_path):
    # From Python 3.13 on, this codec replaces what it cannot decode.
    said = "not in the given encoding" if sys.version_info < (3, 13) else "unknown format"
    assert said in read(tmp_path, b"\xff", encoding="punycode").error


def test_a_stray_byte_in_a_ports_name_is_replaced():
    log = "[20/12/2026 12:00:01] Read data (Порт".encode() + b"\xff)\n " + Q.encode()
    assert decode_records("-", stdin=log)[0]["stream"] == "Порт\ufffd"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_not_utf_8(tmp_path):
    path = tmp_path / os.fsdecode(b"\xe6.bin")
    path.write_bytes(REQUEST)
    assert decode_records(path)[0]["stream"].endswith(".bin")


def stored(*records):
    file = io.BytesIO()
    writer = PcapWriter(file)
    for record in records:
        writer.write(record, None)
    return file.getvalue()


@pytest.mark.parametrize(
    ("raw", "protocol"), [(REQUEST, ""), (REQUEST, "a\nb"), (bytes(300_000), None)], ids=range(3)
)
def test_a_stored_record_that_we_cannot_have_written_is_damaged(tmp_path, raw, protocol):
    reading = read(tmp_path, stored(Record(Link("a"), raw, protocol, False)))
    assert (reading.events, "1 of its stored records" in reading.error) == ([], True)


def test_protocol_names_are_not_remembered_without_end(tmp_path):
    link = Link("a", LineSettings())
    reading = read(tmp_path, stored(*(Record(link, b"x", f"p{n}", True) for n in range(300))))
    assert (len(reading.events), "44 of its stored records" in reading.error) == (256, True)


def test_a_stream_captured_backwards_is_not_searched_over_and_over(tmp_path):
    searched = []
    packets = [(1, tcp(2000 - 2 * number, b"ab")) for number in range(500)]
    read(tmp_path, pcap(101, packets), recognises=searched.append)
    assert len(searched) < 2 * len(packets)
