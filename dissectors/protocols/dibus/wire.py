"""The DiBUS checksum, and what a packet's header says about it."""

from struct import unpack

from dissectors.language import (
    BYTES,
    INT,
    TEXT,
    Expr,
    Function,
    byte,
    cut,
    little_endian,
    size,
    where,
    word,
    xor,
)

HEADER = 14
MASTER, UNREGISTERED, EVERY_DEVICE = b"\1\1\1", b"\0\0\0", b"\xff\xff\xff"


def _xor32(data: bytes) -> int:
    # 32 words rotate the sum full circle, so long data folds onto its last 64 bytes.
    if len(data) > 128:
        folded, bits = int.from_bytes(data), 512 << ((len(data) - 1) // 64).bit_length()
        while bits > 512:
            bits //= 2
            folded = (folded >> bits) ^ (folded & ((1 << bits) - 1))
        data = folded.to_bytes(64)
    elif len(data) % 2:
        data = b"\0" + data
    total = 0
    for each in unpack(f">{len(data) // 2}H", data):
        total = (total << 5 & 0xFFFFFFFF | total >> 27) ^ each
    return total


xor32 = Function(
    "dibus_xor32",
    (BYTES,),
    INT,
    _xor32,
    """function(data)
  local total = #data % 2 == 1 and data:byte(1) or 0
  for i = #data % 2 + 1, #data, 2 do
    total = total % 134217728 * 32 + math.floor(total / 134217728)
    total = total - total % 65536 + F.xor(total % 65536, data:byte(i) * 256 + data:byte(i + 1))
  end
  return total
end""",
    (
        (b"\x23", 0x23),
        (bytes.fromhex("ffffff01010104000000"), 0x8074040F),
        (b"\x01" + bytes(142), 1 << 3),
    ),
    (xor,),
)


def packet_length(packet: Expr) -> Expr:
    length = word(packet, 8, "little")
    return where(length > 0, length + (HEADER + 4), HEADER)


def header_holds(packet: Expr) -> Expr:
    """Zeros pass the checksum, so the sender must make sense too."""
    stated = little_endian(cut(packet, 10, HEADER))
    return (cut(packet, 3, 6) != UNREGISTERED) & (xor32(cut(packet, 0, 10)) == stated)


def is_intact(packet: Expr) -> Expr:
    data_holds = xor32(cut(packet, HEADER, -4)) == little_endian(cut(packet, -4))
    return (
        (size(packet) == packet_length(packet))
        & header_holds(packet)
        & ((size(packet) == HEADER) | data_holds)
    )


def is_redirect_of(header: Expr, inner: Expr) -> Expr:
    """Two of three signs are enough, since the header may be the damaged part."""
    typed, sized = byte(header, 6) == 9, word(header, 8, "little") == size(inner)
    addressed = (cut(header, 0, 3) == MASTER) | (cut(header, 3, 6) == MASTER)
    return (size(header) == HEADER) & ((typed & sized) | (addressed & (typed | sized)))


def is_from_device(packet: Expr) -> Expr:
    by_type = (cut(packet, 3, 6) != MASTER) & byte(packet, 6).among(1, 3, 5, 7)
    return (cut(packet, 0, 3) == MASTER) | by_type


def device_of(packet: Expr) -> Expr:
    return where(is_from_device(packet), cut(packet, 3, 6), cut(packet, 0, 3))


dotted = Function(
    "dibus_dotted",
    (BYTES,),
    TEXT,
    lambda address: ".".join(map(str, address)),
    'function(address) return table.concat({address:byte(1, -1)}, ".") end',
    ((b"\xe9\xbf\x93", "233.191.147"),),
)
