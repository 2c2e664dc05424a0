import io
import random
import zipfile

import pytest

from sniffer.events import BACKWARD, FORWARD
from sniffer.sources.files.text.lines import MAX_LINE_LENGTH, LineSplitter
from tests.support import ROOT, corpus
from tests.support.files import REPLY, REQUEST, Reading, read, with_crc

OWEN, ASCII = b"#GHHGTMOHHRTO\r", b":110300000002EA\r\n"


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"\0",
        REQUEST + REPLY,
        OWEN,
        OWEN * 9,
        ASCII * 9,
        (OWEN + ASCII) * 9,
        OWEN[5:] + OWEN * 9 + b"\n" + OWEN[:5],
        b"\xff\xfe" + OWEN * 9,
        b"\xfe\xff" + REQUEST,
        OWEN * 99 + REQUEST,
        b"RING\r\nCONNECT 9600\r\n" + OWEN * 3,
        with_crc(b"\x1f\x8b\x08") + REQUEST,
        b"$012\r!01400600\r",
        b"#" * 100_000,
        b"\xff" * 100_000,
        bytes(100_000),
        *(random.Random(seed).randbytes(size) for seed in range(5) for size in (30, 70_000)),
    ],
    ids=lambda data: f"{data[:6].hex()}-{len(data)}",
)
def test_wire_bytes_stay_as_they_are(tmp_path, data):
    reading = read(tmp_path, data)
    assert (b"".join(reading.data), reading.error) == (data, None)
    assert set(reading.times) <= {None}


def test_a_real_owen_recording_stays_as_it_is():
    path = corpus("buses/trm138-9600-8N1.bin")
    assert b"".join(Reading(path).data) == path.read_bytes()


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_owen_in_a_terminal_gets_its_own_end_back(tmp_path, end, encoding):
    text = end.join(["My session", *[OWEN.decode().strip()] * 3])
    assert read(tmp_path, text.encode(encoding)).data == [OWEN] * 3


def test_a_terminal_may_add_times_and_directions(tmp_path):
    text = "12:00:01.0 TX :110300000002EA\r\n12:00:01.5 RX #GHHGTMOHHRTO<CR>\r\n"
    reading = read(tmp_path, text)
    assert (reading.data, reading.times) == ([ASCII, OWEN], [0, 0.5])
    assert reading.directions == [FORWARD, BACKWARD]


def zipped():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("log", REQUEST)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped(), "zip archive"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n\x1a\n", "PNG"),
        ("Dear colleague,\nthe meter at 10 20 is dead.\nA bad decade\n", "no bus data"),
        ("Привет, вот журнал\n".encode("cp1251"), "no bus data"),
        ("hello, world\n".encode("utf-16"), "no bus data"),
        ("year,a,b,c,d\n2020,10,20,30,40\n2021,11,21,31,41\n", "no bus data"),
        ("commit 43ec5c9a43ec5c9a43ec5c9a43ec5c9a43ec5c9a\nAuthor: me\n", "no bus data"),
        ("<dl>\n<dd>\n<p>a page</p>\n", "no bus data"),
        ("A manual.\n" * 50 + "It logs SEND: 0xa 0x3 and so on.\n", "no bus data"),
        ((ROOT / "pyproject.toml").read_bytes(), "no bus data"),
    ],
    ids=range(11),
)
def test_other_files_are_refused_in_one_line(tmp_path, content, cause):
    error = read(tmp_path, content).error
    assert "unknown format" in error
    assert cause in error
    assert "--input-format raw" in error
    assert (
        b"".join(read(tmp_path, content, input_format="raw").data)
        == (tmp_path / "input").read_bytes()
    )


def test_data_may_start_after_a_long_preamble(tmp_path):
    text = "the service is starting up and has much to say about it\n" * 3000
    assert read(tmp_path, f"{text}Tx:000011-{REQUEST.hex(' ')}\n").data == [REQUEST]


def test_a_long_line_is_read_and_a_longer_one_is_refused(tmp_path):
    assert b"".join(read(tmp_path, REQUEST.hex() * 20_000).data) == REQUEST * 20_000
    assert read(tmp_path, "00 " * 30_000).data == [bytes(30_000)]
    assert "line 1 was left out" in read(tmp_path, "00 " * MAX_LINE_LENGTH).error
    reading = read(tmp_path, f"{REQUEST.hex()}\n{'00 ' * MAX_LINE_LENGTH}\n{REPLY.hex()}\n")
    assert reading.data == [REQUEST, REPLY]
    assert f"line 2 was left out: the limit is {MAX_LINE_LENGTH} characters" in reading.error


@pytest.mark.parametrize("encoding", [None, "utf-16"])
def test_lines_are_the_same_however_the_bytes_arrive(encoding):
    data = "один\r\n\r\n\x1b[1mtwo\x1b[0m\rthree\nfour".encode(encoding or "utf-8")
    splitter = LineSplitter(encoding)
    lines = [line for byte in data for line in splitter.feed(bytes([byte]))]
    assert lines + splitter.finish() == ["один", "", "two", "three", "four"]


def test_an_encoding_can_be_given(tmp_path):
    data = f"Приём (8/8): {REQUEST.hex(' ')}\n".encode("koi8-r")
    assert read(tmp_path, data, encoding="koi8-r").directions == [BACKWARD]
    assert "'klingon' is not known" in read(tmp_path, data, encoding="klingon").error


def test_what_cannot_be_opened_is_named(tmp_path):
    assert Reading(tmp_path / "absent").error == f"{tmp_path / 'absent'}: No such file or directory"
    assert Reading(tmp_path).error.startswith(f"{tmp_path}: ")
    assert "not a pcap" in read(tmp_path, REQUEST * 9, input_format="pcap").error


def test_a_stray_byte_does_not_spoil_a_utf_8_log(tmp_path):
    data = b"caf\xe9\n" + f"Приём (8/8): {REQUEST.hex(' ')}\n".encode()
    assert read(tmp_path, data).directions == [BACKWARD]


def test_an_empty_file_is_called_so(tmp_path):
    assert read(tmp_path, b"").messages == [f"{tmp_path / 'input'} is empty"]
