"""Our stored format, sound on the outside and with odd values inside.

An input is a byte of options, then records between separators. A record is a byte for each value
in CHOICES, then its content.
"""

import io
from math import inf, nan

from sniffer.events import Link, Record
from sniffer.line import LineSettings
from sniffer.outputs.pcap import PcapWriter
from sniffer.outputs.pcapng import PcapngWriter
from tests.fuzz.downstream import frames_in, pick, use
from tests.fuzz.sealing import SEALS
from tests.support.protocol_examples import EXCHANGES

SEPARATOR = b"\xa5\x5a"
PCAPNG, REFRAME = 1, 2
TEXTS = ("", "lost", "\x1b[2J\n<script>", "=1+1", "tcp ٣:٣-1:50000", "\u2028" * 400)
TIMES = (1.0, 1.02, 1.5, None, 0.0, 5e-324, 1e-300, -8e9, 8e9, 1.8e9, 1e300, inf, nan)
LINES = (
    *(None, LineSettings(), LineSettings(1), LineSettings(2**64 - 1), LineSettings(0)),
    *(LineSettings(9600, 8, "n"), LineSettings(9600, 8, "N", 1.0000001), LineSettings(-1, 99)),
)
CHOICES = {
    "protocol": (*SEALS, None, "plugin", *TEXTS[:3]),
    "sealed": (True, False),
    "link": [Link(t, line, network) for t in TEXTS for line in LINES for network in (False, True)],
    "intact": (True, False),
    "time": TIMES,
    "end_time": TIMES,
    "first_read": TIMES,
    "last_read": TIMES,
    "split": (0, 1, 3, -1, 2**40),
    "direction": (0, 1, 2, 3),
    "role": (None, "request", "response"),
    "echo": (False, True),
    "reason": TEXTS,
}


def seeds():
    for number, exchange in enumerate(EXCHANGES[::6]):
        protocol, unseal = list(SEALS).index(exchange.protocol), SEALS[exchange.protocol][1]
        records = [
            bytes([protocol, 0, number % 4, 0, *[role] * 4, number % 3, 0, role + 1, 0, 0])
            + unseal(raw)
            for role, raw in enumerate(exchange.frames)
        ]
        yield bytes([number]) + SEPARATOR.join(records * 2)


def _record(data):
    numbers = data[: len(CHOICES)].ljust(len(CHOICES), b"\0")
    values = dict(zip(CHOICES, map(pick, CHOICES.values(), numbers), strict=True))
    raw, split = data[len(CHOICES) :], values.pop("split")
    if values.pop("sealed") and values["protocol"] in SEALS:
        raw = SEALS[values["protocol"]][0](raw)
    reads = (split, values.pop("first_read")), (len(raw) - split, values.pop("last_read"))
    arrivals = tuple(read for read in reads[not split :] if read[1] is not None)
    return Record(raw=raw, arrivals=arrivals, **values)


def check(data):
    flags, file = int.from_bytes(data[:1]), io.BytesIO()
    writer = (PcapngWriter if flags & PCAPNG else PcapWriter)(file)
    for record in map(_record, data[1:].split(SEPARATOR)):
        writer.write(record, record.role)
    use(frames_in(file.getvalue(), reframe=bool(flags & REFRAME)))
