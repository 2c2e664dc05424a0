"""OWEN's data types. A candidate is one byte: the type's number, a time bit, an index bit."""

from typing import NamedTuple

from dissectors.language import Expr, lookup

FLOAT, UNSIGNED, SIGNED, BCD, FIXED, FIXED_BCD, CLOCK, CLOCK_BCD, STRING, HEX = range(10)

INDEX_UNKNOWN, NO_INDEX, WITH_INDEX = -1, 0, 1
"""What a frame's request shows. Only a read request shows anything."""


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
    Type("CLK", CLOCK, 2, 11),
    Type("CLK_BCD", CLOCK_BCD, 2, 11),
    Type("STR", STRING, 1, 15),
    Type("HEX", HEX, 1, 15),
)

CODES = {
    each.name + modifiers: 4 * number + flags
    for number, each in enumerate(TYPES)
    for flags, modifiers in enumerate(("", "+I", "+T", "+T+I"))
}
"""By name, where +T adds the time of measurement and +I an index."""


def candidates(names: str) -> bytes:
    return bytes(CODES[name] for name in names.split())


def _by_code(attribute: str) -> dict[int, int]:
    return {code: getattr(TYPES[code // 4], attribute) for code in CODES.values()}


_NAMES = {code: name for name, code in CODES.items()}
_FORMS, _SHORTEST, _LONGEST, _DECIMALS = map(_by_code, ("form", "shortest", "longest", "decimals"))
_MODIFIER_BYTES = {code: 2 * (code % 4).bit_count() for code in _NAMES}


def name_of(candidate: Expr) -> Expr:
    return lookup(_NAMES, candidate, "")


def form_of(candidate: Expr) -> Expr:
    return lookup(_FORMS, candidate, 0)


def shortest(candidate: Expr) -> Expr:
    return lookup(_SHORTEST, candidate, 0)


def longest(candidate: Expr) -> Expr:
    return lookup(_LONGEST, candidate, 0)


def decimals_of(candidate: Expr) -> Expr:
    return lookup(_DECIMALS, candidate, 0)


def modifier_bytes(candidate: Expr) -> Expr:
    return lookup(_MODIFIER_BYTES, candidate, 0)


def has_index(candidate: Expr) -> Expr:
    return candidate.bits(0) == 1


def has_time(candidate: Expr) -> Expr:
    return candidate.bits(1) == 1
