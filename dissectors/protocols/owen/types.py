"""OWEN's data types. A candidate is one byte: the type's number, a time bit, an index bit."""

from typing import NamedTuple

FLOAT, UNSIGNED, SIGNED, BCD, FIXED, FIXED_BCD, CLOCK, CLOCK_BCD, STRING = range(9)


class Type(NamedTuple):
    name: str
    form: int
    shortest: int
    longest: int
    decimals: int = 0


TYPES = (
    Type("F24", FLOAT, 3, 3),
    Type("F32", FLOAT, 4, 4),
    Type("U8", UNSIGNED, 1, 1),
    Type("U16", UNSIGNED, 2, 2),
    Type("U24", UNSIGNED, 3, 3),
    Type("U32", UNSIGNED, 4, 4),
    Type("UINT", UNSIGNED, 1, 15),
    Type("I8", SIGNED, 1, 1),
    Type("I16", SIGNED, 2, 2),
    Type("I32", SIGNED, 4, 4),
    Type("INT", SIGNED, 1, 15),
    *(Type(f"DOT{decimals}", BCD, 1, 7, decimals) for decimals in range(4)),
    Type("BCD", BCD, 1, 15),
    Type("SDOT", FIXED, 1, 6),
    Type("DOT_BCD", FIXED_BCD, 1, 7),
    Type("CLK", CLOCK, 2, 13),
    Type("CLK_BCD", CLOCK_BCD, 2, 13),
    Type("STR", STRING, 1, 15),
)

CODES = {
    each.name + modifiers: 4 * number + flags
    for number, each in enumerate(TYPES)
    for flags, modifiers in enumerate(("", "+I", "+T", "+T+I"))
}
"""By name, where +T adds the time of measurement and +I an index."""


def candidates(names: str) -> bytes:
    return bytes(CODES[name] for name in names.split())
