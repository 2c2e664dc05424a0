"""What a Modbus profile may say."""

from dissectors.language import ProfileRules
from dissectors.profiles.numbers import number_between

_TYPES = {
    "u16": {"form": "uint", "words": 1},
    "i16": {"form": "int", "words": 1},
    "u32": {"form": "uint", "words": 2},
    "i32": {"form": "int", "words": 2},
    "u64": {"form": "uint", "words": 4},
    "i64": {"form": "int", "words": 4},
    "f32": {"form": "float", "words": 2},
    "f64": {"form": "float", "words": 4},
    "text": {"form": "text", "words": 1},
}


def _key(written: str) -> tuple[str, dict[str, str]]:
    table, _, number = written.lower().partition(" ")
    if table not in ("holding", "input", "coil", "discrete"):
        raise ValueError('write holding, input, coil or discrete and a number, as in "holding 100"')
    return f"{table} {number_between(number, 0, 0xFFFF)}", {}


PROFILE_RULES = ProfileRules(
    _TYPES, _key, lambda unit: str(number_between(unit, 0, 255)), has_words=True
)
