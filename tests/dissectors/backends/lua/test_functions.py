"""Each Function gives the same in Python and in every Lua."""

import random

import pytest

from bustap import describe
from dissectors.backends.lua.generator import LuaGenerator, literal
from dissectors.language import BYTES, INT, NUMBER, TEXT, Function
from dissectors.language.expressions import Call
from dissectors.language.nodes import walk
from dissectors.language.texts import scaled
from dissectors.registry import PROTOCOLS
from tests.support.lua import assert_same, every_lua, run


def _expressions(protocol):
    parts = (protocol, protocol.framing, protocol.pairing, *protocol.framing.shapes)
    values = [getattr(part, name) for part in parts for name in part.__struct_fields__]
    for node in walk(tuple(protocol.layouts)):
        values += [*vars(node).values(), *node.expressions()]
    return values


def _reachable():
    waiting = [scaled, *(getattr(describe, name) for name in describe.__all__)]
    waiting += [value for protocol in PROTOCOLS for value in _expressions(protocol)]
    found = {}
    while waiting:
        value = waiting.pop()
        if isinstance(value, Call):
            waiting += [value.function, *value.arguments]
        elif isinstance(value, Function) and value.name not in found:
            found[value.name] = value
            waiting += value.needs
    return found


FUNCTIONS = _reachable()
EXAMPLES = [(each, example) for each in FUNCTIONS.values() for example in each.examples]


def in_python(function, arguments):
    if callable(function.python):
        return function.python(*arguments)
    code = function.python.format(*(f"a[{n}]" for n in range(len(arguments))))
    return eval(code, {"a": arguments, "from_bytes": int.from_bytes})


def in_lua(version, calls):
    generator = LuaGenerator()
    code = [generator.call(f, [generator.constant(it) for it in args]) for f, args in calls]
    source = f"local NULL, F, C = {{}}, {{}}, {{}}\n{generator.source()}"
    return run(version, source, f"return {{{', '.join(code)}}}")


def test_every_function_with_code_of_its_own_has_examples():
    written = [each for each in FUNCTIONS.values() if "function" in each.lua]
    assert len(written) > 30
    assert [each.name for each in written if not each.examples] == []


def test_examples_in_python():
    for function, (*arguments, result) in EXAMPLES:
        assert in_python(function, arguments) == result, (function.name, arguments)


@every_lua
def test_examples_in_lua(version):
    results = in_lua(version, [(function, example[:-1]) for function, example in EXAMPLES])
    for (function, example), result in zip(EXAMPLES, results, strict=True):
        assert_same(example[-1], result, (function.name, example))


def _random_argument(kind, dice):
    if kind is BYTES:
        size = dice.choice((0, 1, 2, 3, 4, 4, 6, 8, 8, 15, 40))
        return bytes(dice.choice((0, 0x7F, 0x80, 0xFF, *dice.randbytes(4))) for _ in range(size))
    if kind is TEXT:
        return "".join(dice.choices("0123456789+-.eE я\n\x9b%", k=dice.randrange(6)))
    return dice.randrange(12) if kind is INT else dice.uniform(-1, 1) * 10 ** dice.randint(-9, 18)


@every_lua
def test_random_arguments(version):
    dice = random.Random(3)
    simple = [
        f for f in FUNCTIONS.values() if f.examples and {*f.takes} <= {BYTES, TEXT, INT, NUMBER}
    ]
    calls = [(f, [_random_argument(kind, dice) for kind in f.takes]) for f in simple * 60]
    for (function, arguments), result in zip(calls, in_lua(version, calls), strict=True):
        assert_same(in_python(function, arguments), result, (function.name, arguments))


@every_lua
@pytest.mark.parametrize("value", [bytes(range(256)), '"]] --\\\n os.exit() я', -1.5e300, [1, [2]]])
def test_a_literal_is_only_data(version, value):
    assert_same(value, run(version, "", f"return {literal(value)}"))
