"""The optimistic code agrees with the careful code, for any description and any bytes."""

import random
from functools import partial

import pytest

from bustap.describe import (
    BYTES,
    FRAME,
    HERE,
    LEFT,
    Check,
    Data,
    Decoded,
    Field,
    Function,
    Group,
    If,
    Int,
    Layout,
    Let,
    Problem,
    Reading,
    Repeat,
    Say,
    Show,
    Switch,
    Use,
    Window,
    byte,
    ieee_float,
    reverse,
    size,
    var,
    word,
)
from dissectors.backends.generator import DEEPEST
from dissectors.backends.optimistic import compile_optimistic
from dissectors.backends.python import Depth
from sniffer.events import Chunk, Link
from tests.support.dissecting import careful_and_optimistic, toy
from tests.support.protocol_examples import EXCHANGES
from tests.support.traffic import frames_of

NUMBER, BLOB = Field("toy.number", "Number"), Field("toy.blob", "Blob", BYTES)
ODD = Problem("toy.odd", "warning", "Odd")
x, index, raw = var("x"), var("index"), var("raw", BYTES)


def optimistic_only(protocol):
    """Gives None where it would fall back on the careful code."""
    return compile_optimistic(protocol, Depth.SUMMARY, {}, lambda *frame: None)


def attempt(protocol, data):
    return optimistic_only(protocol)(data, False, b"", {})


def _number(dice):
    return dice.choice(
        [x, x - 1, HERE % 3, LEFT, LEFT - 2, byte(FRAME, HERE), byte(FRAME, 3), word(FRAME, 1), 2]
    )


def _use(name):
    return If(LEFT > 1, [Int(None), Use(name, x + 1, into=x), Say(x)])


def _nodes(dice, depth, layouts):
    def inner():
        return _nodes(dice, depth - 1, layouts)

    def condition():
        return _number(dice) + x > dice.randrange(4)

    to_the_end = Data(BLOB, LEFT) if dice.random() < 0.8 else []
    plain = [
        lambda: [Int(NUMBER, dice.randint(1, 4), x, dice.choice(["big", "little"])), Say(x)],
        lambda: Int(NUMBER, 1, x),
        lambda: Data(BLOB, dice.choice([0, 1, 2, _number(dice)])),
        lambda: Say(" ", _number(dice), "@", HERE),
        lambda: Show(NUMBER, _number(dice)),
        lambda: Check(x != 3, ODD, stop=dice.random() < 0.5),
        lambda: Reading("reading", _number(dice), plain=dice.random() < 0.5),
        lambda: Repeat(Int(NUMBER, 2), Show(NUMBER, HERE), times=_number(dice), index=index),
        *(partial(_use, name) for name in dice.sample(layouts, min(len(layouts), 2))),
    ]
    nested = [
        lambda: If(condition(), inner(), dice.choice([[], inner(), If(condition(), inner())])),
        lambda: Switch(x, {0: inner(), (1, 2): inner()}, If(condition(), inner())),
        lambda: Window(_number(dice), "window", inner(), to_the_end),
        lambda: Group("Group", inner()),
        lambda: Repeat(Int(None), Let(x, 1), inner(), times=dice.choice([None, _number(dice)])),
        lambda: [
            Data(None, dice.randint(2, 6), raw),
            Decoded(reverse(raw), "decoded", 1, Let(x, size(raw)), inner(), to_the_end),
        ],
    ]
    makers = plain + nested if depth else plain
    last_byte = Let(x, byte(FRAME, HERE - 1))
    return [[dice.choice(makers)(), last_byte] for _ in range(dice.randint(1, 3))]


@pytest.mark.parametrize("seed", range(4))
def test_random_descriptions(seed):
    dice, names, without_findings = random.Random(seed), ["first", "second", "third"], 0
    for _ in range(40):
        more = [
            Layout(name, _nodes(dice, 1, names[:count]), takes=[x], gives=x + HERE)
            for name, count in zip(names, (0, 1, 3), strict=True)
        ]
        protocol = toy(Let(x, 1), _nodes(dice, 3, names), Data(None, LEFT), more=more)
        careful, optimistic = careful_and_optimistic(protocol)
        for _ in range(40):
            case = bytes(dice.choices([0, 0, 0, 1, 1, 2, 3], k=dice.randrange(24))), False, b"", {}
            expected = careful.summary(*case)
            assert optimistic.summary(*case) == expected
            assert optimistic.details(*case) == careful.details(*case)
            without_findings += not expected[2]
    assert 400 < without_findings < 1200


@pytest.mark.parametrize("protocol", sorted({each.protocol for each in EXCHANGES}))
def test_the_bet_pays_on_nearly_all_frames_without_findings(protocol):
    link = Link("test", network=protocol == "modbus-tcp")
    raws = (raw for each in EXCHANGES if each.protocol == protocol for raw in each.frames)
    frames = [frame for frame in frames_of(Chunk(link, raw) for raw in raws) if not frame.findings]
    read = optimistic_only(frames[0].dissector.protocol)
    won = [read(frame.raw, frame.role == "response", frame.request, {}) for frame in frames]
    assert sum(map(bool, won)) >= 0.9 * len(frames)


def test_a_false_count_is_given_up_with_the_bytes():
    calls = []
    counted = Function("counted", (x.kind,), x.kind, lambda n: calls.append(n) or n, "{0}")
    protocol = toy(Repeat(Data(None, 1), Say(counted(HERE)), times=50_000))
    assert attempt(protocol, b"abc") is None
    assert calls == [1, 2, 3, 4]


def test_the_limit_on_nesting_is_the_same():
    deeper = Layout("deeper", Int(None), If(LEFT > 0, Use("deeper")))
    inlined = Layout("inlined", Int(None), Use("deeper"))
    for first in ("deeper", "inlined"):
        protocol = toy(Use(first), more=[deeper, inlined])
        careful, _ = careful_and_optimistic(protocol)
        assert careful.summary(bytes(DEEPEST + 1), False, b"", {})[2]
        assert attempt(protocol, bytes(DEEPEST + 1)) is None
        assert attempt(protocol, bytes(DEEPEST)) == ("ok", "", [])


def test_a_reading_that_is_no_number_is_left_to_the_careful_code():
    protocol = toy(Data(None, 4, raw), Reading("level", ieee_float(raw)))
    assert attempt(protocol, bytes.fromhex("3f800000")) == ("ok", "level = 1", [])
    assert attempt(protocol, bytes.fromhex("7fc00000")) is None
