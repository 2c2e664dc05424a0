"""Whole-process speed and memory beside tshark, on frames that do not repeat."""

import argparse
import os
import random
import shutil
import struct
import tempfile
from itertools import islice
from pathlib import Path

from fastcrc import crc16

from sniffer.simulator.protocols import dibus, owen, pulsar
from tests.benchmarks.harness import print_table, side_by_side
from tests.support import BUSTAP, ROOT

LINE_RATE = 92_160
"""Bytes a second at 921,600 baud."""
USER0_AS_RTU = ["-o", 'uat:user_dlts:"User 0 (DLT=147)","mbrtu","0","","0",""']


def modbus_frames(dice):
    """Reads of 1 to 16 registers from 32 units."""
    while True:
        unit, count = dice.randint(1, 32), dice.randint(1, 16)
        request = struct.pack(">BBHH", unit, 3, dice.randrange(60000), count)
        for body in (request, bytes([unit, 3, 2 * count]) + dice.randbytes(2 * count)):
            yield body + struct.pack("<H", crc16.modbus(body))


def vendor_frames(dice):
    """Equal shares of OWEN measurements, Pulsar-M channel reads and DiBUS variable reads."""

    def floats(count, order="<"):
        return struct.pack(f"{order}{count}f", *(dice.uniform(0, 999) for _ in range(count)))

    while True:
        address = dice.randint(1, 200)
        yield owen.frame(address, "rEAd", read=True)
        yield owen.frame(address, "rEAd", floats(1, ">") + dice.randbytes(2))
        meter, request_id = f"{dice.randint(107000, 107200):08d}", dice.randbytes(2)
        channels = dice.sample(range(1, 17), dice.randint(1, 4))
        yield pulsar.frame(meter, 1, pulsar.mask(*channels), request_id)
        yield pulsar.frame(meter, 1, floats(len(channels)), request_id)
        device, index = f"233.191.{address}", dice.randbytes(1)
        yield dibus.packet(device, "1.1.1", 6, 25, index)
        yield dibus.packet("1.1.1", device, 7, 25, index + floats(1))


def write_user0(path, frames, count):
    with open(path, "wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 147))
        for number, frame in enumerate(islice(frames(random.Random(1)), count)):
            second, tick = divmod(number, 50)
            header = (1_700_000_000 + second, tick * 20_000, len(frame), len(frame))
            file.write(struct.pack("<IIII", *header) + frame)
    return path


def cost(run):
    return f"{run.seconds:.2f} s ({run.cpu_seconds:.2f} s CPU), {run.megabytes:.0f} MB"


def race(work, path, count, ours, theirs, must, repeats, prefix=()):
    """One row. Both sides must print a line for each frame, or the race is void."""
    commands = [[*BUSTAP, "decode", path, *ours], ["tshark", "-n", "-r", path, *theirs]]
    us, them = side_by_side([[*prefix, *each] for each in commands], repeats)
    assert us.lines == count and them.lines >= count, (us, them)
    return (f"{count:,} {work}", cost(us), cost(them), f"{them.seconds / us.seconds:.2f}x", must)


def rows(folder, counts):
    for count in counts:
        path = write_user0(folder / "modbus.pcap", modbus_frames, count)
        listing = "Modbus RTU frames to summary lines"
        yield race(listing, path, count, [], USER0_AS_RTU, "0.5x; 1x", 7)
        if count == counts[-1] and shutil.which("taskset"):
            one_core = ["taskset", "-c", min(os.sched_getaffinity(0))]
            yield race(f"{listing}, on one core", path, count, [], USER0_AS_RTU, "", 3, one_core)
        repeats = 5 if count <= 100_000 else 3
        as_json = ["--format", "jsonl"], [*USER0_AS_RTU, "-T", "ek"]
        yield race("Modbus RTU frames to JSON Lines", path, count, *as_json, "1.5x; 3x", repeats)
    plugin = ["-X", f"lua_script:{ROOT / 'lua' / 'bustap.lua'}"]
    path = write_user0(folder / "vendors.pcap", vendor_frames, counts[0])
    yield race(
        "OWEN, Pulsar-M and DiBUS frames to summary lines", path, counts[0], [], plugin, "1x; 3x", 3
    )
    path = write_user0(folder / "tiny.pcap", modbus_frames, 6)
    yield race("frames, start to exit", path, 6, [], USER0_AS_RTU, "1x", 21)
    size = 50 * counts[0]
    (folder / "noise.bin").write_bytes(random.Random(1).randbytes(size))
    (run,) = side_by_side([[*BUSTAP, "decode", folder / "noise.bin"]], 3)
    line = size / LINE_RATE
    yield (
        f"{size:,} random bytes",
        cost(run),
        f"{line:.1f} s on a 921,600-baud line",
        f"{line / run.seconds:.1f}x",
        "5x; 20x",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, nargs="+", default=[100_000, 1_000_000])
    counts = parser.parse_args().frames
    with tempfile.TemporaryDirectory() as folder:
        header = ("Work", "bustap", "tshark", "Our speed", "Must reach; aim")
        print_table(header, rows(Path(folder), counts))


if __name__ == "__main__":
    main()
