"""Display filters, run on frames of every protocol. A byte below 8 and the next name a field."""

import re

from sniffer.filters import FilterError, Vocabulary, compile_filter
from tests.fuzz.downstream import DECODING, pick
from tests.support.mutations import example_exchanges, mutated, records_of
from tests.support.traffic import frames_of

VOCABULARY = Vocabulary(DECODING)
NAMES = [name.encode() for name in VOCABULARY.terms]
_EXCHANGES = example_exchanges()
FRAMES = frames_of(records_of([*_EXCHANGES[::5], *mutated(_EXCHANGES[::9], 1)]), DECODING)
TESTS = (
    *(b"", b" == 0x10", b" > -1.5e3", b" != true", b' contains "a\\x1b"', b" contains 01:03"),
    *(b' ~ r"^(a|\\d+)[b-c]{2}"', b" in {1, 3 10..20ms}", b" not in {'PV'}", b" le 233.191.147"),
)


def seeds():
    yield b'!(owen && (status eq ok || not role == "request")) and severity in {note, error}'
    for number in range(0, len(NAMES), 3):
        yield number.to_bytes(2) + pick(TESTS, number)


def check(data):
    text = re.sub(rb"(?s)[\0-\7].", lambda code: pick(NAMES, int.from_bytes(code[0])), data)
    text = text.decode(errors="surrogateescape")
    try:
        keep = compile_filter(text, VOCABULARY)
    except FilterError as error:
        assert 0 <= error.position <= len(text)
        return
    for frame in FRAMES:
        assert keep(frame) in (True, False)
