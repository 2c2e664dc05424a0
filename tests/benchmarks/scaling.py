"""Time and peak memory at a usual size and at ten times that, on ordinary and awkward input."""

import argparse
import gzip
import random
import struct
import tempfile
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.harness import print_table, run_once
from tests.benchmarks.speed import modbus_frames, vendor_frames
from tests.support import BUSTAP, oversized
from tests.support.files import REQUEST, pcap, tcp

RAW = ("decode", "--input-format", "raw")
REPORT = ("report", "--format", "html")
MEASURABLE = 0.03
"""Seconds. Less than this is lost in the spread of the start-up time."""


class Case(NamedTuple):
    name: str
    size: int
    make: Callable[[int], bytes]
    command: tuple[str, ...] = ("decode",)
    refused: bool = False
    """The larger input is past a limit."""


def _frames(kind, count):
    return islice(kind(random.Random(1)), count)


def _capture(kind):
    return lambda count: pcap(147, oversized.timed(_frames(kind, count), 0.02))


def _log(count):
    lines = (
        f"{number // 3000:02}:{number // 50 % 60:02}.{number % 50 * 20:03} "
        f"{'RX' if number % 2 else 'TX'}: {frame.hex(' ')}\n"
        for number, frame in enumerate(_frames(modbus_frames, count))
    )
    return "".join(f"12:{line}" for line in lines).encode()


def _one_packet(count):
    return pcap(147, oversized.timed([b"".join(_frames(modbus_frames, count))]))


def _holes(count):
    return pcap(101, oversized.timed(tcp(16 * number, REQUEST) for number in range(count)))


def _scan(count):
    packets = (tcp(1, struct.pack(">I", n), port=5000 + n) for n in range(count))
    return pcap(101, oversized.timed(packets))


CASES = (
    Case("Modbus frames in a pcap", 20_000, _capture(modbus_frames)),
    Case("OWEN, Pulsar-M and DiBUS frames", 10_000, _capture(vendor_frames)),
    Case("lines of an unknown tool's log", 3_000, _log),
    Case("frames to an HTML report", 5_000, _capture(vendor_frames), REPORT),
    Case("random bytes", 200_000, lambda size: random.Random(1).randbytes(size), RAW),
    Case("bytes of `#`", 200_000, lambda size: b"#" * size, RAW),
    Case("bytes of `:`", 200_000, lambda size: b":" * size, RAW),
    Case("bytes of 00, gzipped", 1_000_000, lambda size: gzip.compress(bytes(size))),
    Case("bytes of 01", 20_000, lambda size: b"\1" * size, RAW),
    Case("DiBUS headers that claim 32 KB", 5_000, oversized.claiming_headers, RAW),
    Case("characters in one line", 10_000_000, oversized.one_line, refused=True),
    Case("frames in one packet", 20_000, _one_packet),
    Case("TCP connections at once", 2_000, oversized.flows),
    Case("TCP connections to a report", 2_000, oversized.flows, REPORT),
    Case("TCP segments, each after a hole", 10_000, _holes),
    Case("TCP connections without frames", 3_000, _scan),
    Case("devices to a report", 2_000, oversized.meters, REPORT),
    Case("different registers to a report", 20_000, oversized.registers, REPORT),
    Case("entries in a profile", 5_000, oversized.register_profile, ("decode", "--profile")),
)


def _measure(case, path, size, repeats):
    path.write_bytes(case.make(size))
    source = ("--hex", REQUEST.hex()) if "--profile" in case.command else ()
    run = min(run_once([*BUSTAP, *case.command, path, *source]) for _ in range(repeats))
    assert run.status == (case.refused and size >= case.size), (case.name, size, run)
    return run


def _row(case, path):
    start_up = _measure(case, path, 2, 3).seconds
    usual, large = _measure(case, path, case.size, 3), _measure(case, path, 10 * case.size, 1)
    short, long = (max(run.seconds - start_up, 0) for run in (usual, large))
    return (
        f"{case.size:,} {case.name}",
        f"{short:.2f} s, {usual.megabytes:.0f} MB",
        f"{long:.2f} s, {large.megabytes:.0f} MB",
        f"{long / short:.1f}x" if short >= MEASURABLE else "too quick to tell",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", metavar="TEXT", default="", help="rows whose name has this")
    cases = [case for case in CASES if parser.parse_args().only in case.name]
    with tempfile.TemporaryDirectory() as folder:
        header = ("Input", "Time without start-up, peak memory", "Ten times the input", "Time grew")
        print_table(header, (_row(case, Path(folder, "input.toml")) for case in cases))


if __name__ == "__main__":
    main()
