import random

import pytest

from sniffer.decoding import Decoding
from sniffer.events import Chunk, Link
from sniffer.filters import FilterError, Vocabulary, compile_filter, filter_literal
from sniffer.simulator.protocols import dibus, owen, pulsar
from sniffer.simulator.protocols.modbus import rtu_frame
from tests.support.traffic import awkward_bus, frames_of, tapped

VOCABULARY = Vocabulary(Decoding())
LINK = Link("cabinet")
FRAMES = frames_of(
    Chunk(LINK, data, time)
    for time, data in [
        (1.00, owen.frame(16, "PV", read=True)),
        (1.01, owen.frame(16, "PV", owen.float24(85.5))),
        (2.00, pulsar.frame("00107080", 1, pulsar.mask(3, 4), b"id")),
        (2.20, pulsar.frame("00107080", 0, b"\2", b"id")),
        (3.00, rtu_frame(9, bytes.fromhex("03 0064 0002"))),
        (3.03, rtu_frame(9, bytes.fromhex("03 04 0001 01F4"))),
        (4.00, b"\xff"),
        (5.00, dibus.packet("233.191.147", "1.1.1", 8, 3, b'\1a "b"\\\0')),
    ]
)


def kept(text):
    keep = compile_filter(text, VOCABULARY)
    return "".join(str(frame.number) for frame in FRAMES if keep(frame))


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("", "12345678"),
        ('owen.name == "PV" && owen.value > 80', "2"),
        ("owen.name eq PV and not owen.value", "1"),
        ("pulsarm", "34"),
        ("modbus || dibus", "568"),
        ("modbus-rtu && role == response || owen", "126"),
        ("mbrtu && (role == response || owen)", "6"),
        ("!protocol", "7"),
        ("!!owen", "12"),
        ("status != ok", "7"),
        ("address == 16", "12"),
        ("address == 107080", "34"),
        ('address in {9, "233.191.147"}', "568"),
        ("address in {9..16}", "1256"),
        ("address not in {16 9}", "348"),
        ("latency > 0.02", "46"),
        ("latency >= 30ms && latency < 1e-1", "6"),
        ("reply_to == 3", "4"),
        ("finding == pulsarm.error_reply", "4"),
        ("bus.glitch", "7"),
        ('finding contains "error"', "4"),
        ("severity == warning", "4"),
        ("owen.hash == 0xB8DF", "12"),
        ('pulsarm.function == "read channels"', "3"),
        ("pulsarm.channel == 4", "3"),
        ("modbus.regval_uint16 == 500", "6"),
        ("modbus.regval_uint16 != 500", ""),
        ("modbus.regval_uint16 != 7", "6"),
        ("owen.request_flag == false", "2"),
        ("value > -1 && value < 2", "6"),
        ('name matches "^HOLDING \\d+1$"', "6"),
        ('text == "a \\"b\\"\\\\"', "8"),
        ("raw contains 01:f4", "6"),
        ("raw contains 1f", ""),
        ('raw contains "#H"', "12"),
        ("raw == ff", "7"),
        ("summary contains 'PV'", "12"),
        ("stream ~ cab && number in {2..3} && length > 14", "2"),
    ],
)
def test_filters_keep_the_right_frames(text, numbers):
    assert kept(text) == numbers


@pytest.mark.parametrize(
    ("text", "position", "said"),
    [
        ("owen.valeu > 80", 0, "did you mean owen.value?"),
        ("owen && packet_type == 1", 8, "did you mean dibus.packet_type?"),
        ("owen.value = 80", 11, "write =="),
        ("owen.value > ", 13, "expected a value, not the end"),
        ("owen.value > hot", 13, "is a number"),
        ("(owen", 5, "closing )"),
        ("owen pulsarm", 5, "expected &&"),
        ('owen.name == "PV', 13, "never closed"),
        ("status == bad_checksum", 10, "did you mean bad-checksum?"),
        ('summary matches "("', 16, "not a regular expression"),
        ("latency contains 1", 17, "not text"),
        ("owen == 1", 5, "is a protocol"),
        ("address in {1, 2", 16, "closing }"),
        ("raw == 0g", 7, "not bytes"),
        ('__import__("os")', 0, "no field"),
        ("(" * 5000 + "owen" + ")" * 5000, 101, "nested more than"),
        ("owen || " * 3000, 20000, "longer than"),
    ],
    ids=lambda each: str(each)[:30],
)
def test_errors_point_at_the_place(text, position, said):
    with pytest.raises(FilterError) as caught:
        compile_filter(text, VOCABULARY)
    assert (caught.value.position, said in caught.value.problem) == (position, True)
    shown, caret = str(caught.value).splitlines()[1:]
    assert shown[caret.index("^") :] == text[position : position + 60]


def test_a_long_flat_filter_needs_no_deep_stack():
    assert kept(" || ".join(f"number=={n}" for n in range(7, 1200))) == "78"


def test_every_value_of_a_frame_can_be_written_as_a_filter_that_finds_it():
    for frame in FRAMES + tapped(list(awkward_bus(25, damaged=0.1)), "burst"):
        for term in VOCABULARY.terms.values():
            for value in term.values(frame)[:2]:
                if term.kind not in ("protocol", "finding") and value == value:
                    text = f"{term.name} == {filter_literal(term, value)}"
                    assert compile_filter(text, VOCABULARY)(frame), text


def test_any_jumble_of_tokens_is_a_filter_or_a_filter_error():
    words = """owen raw value address guessed == != < ! && || ( ) { } , .. in not matches contains
        1 0x 1e999 "a" "[" \\ é"""
    dice, accepted = random.Random(1), 0
    for _ in range(20_000):
        try:
            kept(" ".join(dice.choices(words.split(), k=dice.randint(1, 5))))
            accepted += 1
        except FilterError:
            pass
    assert 500 < accepted < 10_000
