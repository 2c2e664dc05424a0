"""The OWEN protocol of OWEN's controllers and meters."""

from dissectors.language import (
    FRAME,
    REQUEST,
    Framing,
    Pairing,
    ProfileRules,
    Protocol,
    Shape,
    byte,
    cp1251,
    cut,
    reverse,
    size,
    text,
    where,
    word,
)
from dissectors.profiles.numbers import number_between
from dissectors.protocols.owen import choice, dictionary, exceptions, formats, types, values
from dissectors.protocols.owen.frame import (
    ADDRESS,
    ADDRESS_BITS,
    IS_BROADCAST,
    LAYOUT,
    LETTERS,
    crc,
    from_letters,
    has_request_flag,
    hash_of,
)
from dissectors.protocols.owen.names import NAMES

_message = from_letters(cut(FRAME, 1))
_is_error = hash_of(FRAME) == dictionary.N_ERR
_same_device = (word(FRAME, 0) // 32 == word(REQUEST, 0) // 32) | (byte(REQUEST, 0) == 255)
_about = where(_is_error & (hash_of(REQUEST) != dictionary.N_ERR), word(FRAME, 5), hash_of(FRAME))


def _profile_key(written: str) -> tuple[str, dict[str, str]]:
    """A parameter's name, or its hash written as 0x and four digits."""
    if len(written) == 6 and written.lower().startswith("0x"):
        return f"{number_between(written, 0, 0xFFFF):04X}", {}
    code = dictionary.name_hash(written)
    known = dictionary.NAMES.get(code, "")
    return f"{code:04X}", {"parameter": known if known.upper() == written.upper() else written}


OWEN = Protocol(
    "owen",
    "OWEN",
    NAMES,
    Framing(
        [Shape([ord("#"), *[LETTERS] * 6])],
        (size(FRAME) == 2 * size(_message) + 2) & (crc(_message) == 0),
        shortest=14,
        longest=44,
        station=(1, 3),
        terminator=b"\r",
        gap_seconds=0.05,
        network_gap_seconds=0.05,
        distinctive=True,
        priority=3,
    ),
    Pairing(
        address=text(ADDRESS),
        role=where(has_request_flag(FRAME), "request", where(_is_error, "response", "")),
        key=word(FRAME, 0) // 32,
        answers=_same_device & (_about == hash_of(REQUEST)),
        fits=has_request_flag(REQUEST) | (FRAME == REQUEST),
        resembles=size(FRAME) == size(REQUEST),
        reply_alone=hash_of(FRAME).among(*dictionary.READ_ONLY),
        expects_reply=~IS_BROADCAST & (hash_of(FRAME) != dictionary.APLY),
        broadcast=IS_BROADCAST,
        model=where(hash_of(FRAME) == dictionary.DEV, cp1251(reverse(cut(FRAME, 4, -2))), ""),
    ),
    [LAYOUT, values.LAYOUT, choice.LAYOUT, exceptions.LAYOUT, *formats.LAYOUTS],
    content=_message,
    settings=[ADDRESS_BITS],
    profiles=ProfileRules(
        {name: {"candidates": bytes([code])} for name, code in types.CODES.items()},
        _profile_key,
        lambda address: str(number_between(address, 0, 2047)),
    ),
)
