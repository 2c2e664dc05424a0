"""Python/Lua pairs for checksums, and for the hex coding of ASCII protocols."""

from collections.abc import Callable

import fastcrc

from dissectors.language.expressions import BYTES, INT, Function
from dissectors.language.numbers import xor

_CRC_IN_LUA = """(function()
  local steps = {{}}
  for index = 0, 255 do
    local crc = {first}
    for _ = 1, 8 do crc = {shift} end
    steps[index] = crc
  end
  return function(data)
    local crc = {initial}
    for i = 1, #data do crc = {step} end
    return crc
  end
end)()"""


def crc16(
    name: str,
    polynomial: int,
    initial: int,
    reflected: bool,
    check: int,
    native: Callable[[bytes], int] | None = None,
) -> Function:
    """A 16-bit CRC by its catalogue parameters. `check` is the CRC of the text 123456789."""
    python = native or _crc_by_table(polynomial, initial, reflected)
    if reflected:
        lua = _CRC_IN_LUA.format(
            first="index",
            shift=f"F.xor(math.floor(crc / 2), crc % 2 * {_mirrored(polynomial)})",
            initial=_mirrored(initial),
            step="F.xor(math.floor(crc / 256), steps[F.xor(crc % 256, data:byte(i))])",
        )
    else:
        lua = _CRC_IN_LUA.format(
            first="index * 256",
            shift=f"F.xor(crc % 32768 * 2, math.floor(crc / 32768) * {polynomial})",
            initial=initial,
            step="F.xor(crc % 256 * 256, steps[F.xor(math.floor(crc / 256), data:byte(i))])",
        )
    return Function(name, (BYTES,), INT, python, lua, ((b"123456789", check),), (xor,))


def _crc_by_table(polynomial: int, initial: int, reflected: bool) -> Callable[[bytes], int]:
    steps = [index << 8 for index in range(256)]
    for _ in range(8):
        steps = [(crc << 1 & 0xFFFF) ^ (crc >> 15) * polynomial for crc in steps]

    def high_bit_first(data: bytes) -> int:
        crc = initial
        for byte in data:
            crc = (crc << 8 & 0xFFFF) ^ steps[crc >> 8 ^ byte]
        return crc

    if not reflected:
        return high_bit_first
    mirror = bytes(_mirrored(byte) >> 8 for byte in range(256))
    return lambda data: _mirrored(high_bit_first(data.translate(mirror)))


def _mirrored(number: int) -> int:
    return int(f"{number:016b}"[::-1], 2)


crc_modbus = crc16(
    "crc_modbus", 0x8005, 0xFFFF, reflected=True, check=0x4B37, native=fastcrc.crc16.modbus
)

byte_sum = Function(
    "byte_sum",
    (BYTES,),
    INT,
    "sum({0})",
    """function(data)
  local total = 0
  for i = 1, #data do total = total + data:byte(i) end
  return total
end""",
    ((b"\xff\x02", 257),),
)


def nibble_decoder(name: str, *alphabets: bytes) -> Function:
    """Turns pairs of characters into bytes, up to the first that is in none of the alphabets."""
    values = {code: value for alphabet in alphabets for value, code in enumerate(alphabet)}
    to_hex = bytes(b"0123456789abcdef"[values[c]] if c in values else ord("?") for c in range(256))

    def decode(characters: bytes) -> bytes:
        digits = characters.translate(to_hex).decode().partition("?")[0]
        return bytes.fromhex(digits[: len(digits) & ~1])

    lua = f"""(function()
  local values = {{{", ".join(f"[{code}] = {value}" for code, value in values.items())}}}
  return function(characters)
    local bytes = {{}}
    for i = 1, #characters - 1, 2 do
      local high, low = values[characters:byte(i)], values[characters:byte(i + 1)]
      if not (high and low) then break end
      bytes[#bytes + 1] = string.char(high * 16 + low)
    end
    return table.concat(bytes)
  end
end)()"""
    pair = alphabets[0][1:3]
    examples = ((pair * 2, b"\x12\x12"), (pair + b"\r" + pair, b"\x12"), (pair[:1], b""))
    return Function(name, (BYTES,), BYTES, decode, lua, examples)


from_hex = nibble_decoder("from_hex", b"0123456789ABCDEF", b"0123456789abcdef")
