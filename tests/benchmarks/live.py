"""Live capture from a pty: a saturated line, an idle one, memory, and the delay of timestamps.

Run as `python -m tests.benchmarks.live`, on Linux. CPU and memory include the reader process.
"""

import argparse
import gc
import itertools
import json
import os
import random
import signal
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from fastcrc import crc16

from sniffer.events import Chunk
from sniffer.sources.base import SourceOptions
from sniffer.sources.live import clock
from sniffer.sources.opening import open_sources
from tests.support import BUSTAP
from tests.support.live import Pty, running, wait_until

BAUD = 921_600
STAMP_SENDER = """
import os, struct, sys, time
from sniffer.sources.live.clock import elapsed
for _ in range(500):
    time.sleep(0.01)
    os.write(1, struct.pack("d", elapsed()))
"""


def exchanges():
    """Modbus RTU reads of 1 to 16 registers, hardly any two alike."""
    rng = random.Random(1)
    while True:
        unit, count = rng.randint(1, 32), rng.randint(1, 16)
        request = struct.pack(">BBHH", unit, 3, rng.randrange(60000), count)
        reply = bytes([unit, 3, 2 * count]) + rng.randbytes(2 * count)
        yield b"".join(pdu + struct.pack("<H", crc16.modbus(pdu)) for pdu in (request, reply))


def family(command):
    pid = command.process.pid
    return [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def cpu_seconds(command):
    stats = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2] for pid in family(command)]
    return sum(int(n) for stat in stats for n in stat.split()[11:13]) / os.sysconf("SC_CLK_TCK")


def megabytes(command):
    pages = sum(int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in family(command))
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


@contextmanager
def tapping(verb):
    with tempfile.TemporaryDirectory() as folder, Pty() as pty:
        file = Path(folder, "bus.pcapng")
        with running(verb, pty.name, "--baud", BAUD, "-w", file) as command:
            command.wait_for_message("listening to")
            wait_until(file.exists)
            yield pty, command, file


def stored_bytes(file):
    decoded = subprocess.run([*BUSTAP, "decode", "--format", "jsonl", file], capture_output=True)
    return bytes.fromhex("".join(json.loads(line)["raw"] for line in decoded.stdout.splitlines()))


def saturated(verb, seconds):
    """A write every millisecond, as in low-latency mode. Like a bus, it does not wait."""
    traffic, source = bytearray(), exchanges()
    while len(traffic) < seconds * BAUD // 10:
        traffic += next(source)
    with tapping(verb) as (pty, command, file):
        os.set_blocking(pty.master, False)
        sent, taken, cpu, start = 0, 0, cpu_seconds(command), time.monotonic()
        while sent < len(traffic):
            time.sleep(0.001)
            # When it was held up itself, it catches up at no more than twice the line's rate.
            due = min(int((time.monotonic() - start) * BAUD / 10), sent + 2 * BAUD // 10_000)
            with suppress(BlockingIOError):
                taken += os.write(pty.master, traffic[sent:due])
            sent = due
        duration = time.monotonic() - start
        wait_for_rest(command)
        load = (cpu_seconds(command) - cpu) / duration
        command.finish(signal.SIGTERM)
        stored = stored_bytes(file)
    fate = "none lost" if stored == traffic else f"LOSS: {taken:,} taken, {len(stored):,} stored"
    return f"{load:.0%} of a core; {len(traffic):,} bytes in {duration:.1f} s, {fate}"


def wait_for_rest(command):
    before = -1
    while (now := cpu_seconds(command)) - before > 0.02:
        before = now
        time.sleep(0.3)


def idle(seconds):
    with tapping("capture") as (_, command, _):
        wait_for_rest(command)
        before = cpu_seconds(command)
        time.sleep(seconds)
        return f"{(cpu_seconds(command) - before) / seconds:.2%} of a core"


def memory(frames):
    """Faster than any line, but each batch waits for the one before, so no backlog is measured."""
    sizes, source, batch = [], exchanges(), 1000
    with tapping("capture") as (pty, command, file), file.open("rb") as recorded:
        for _ in range(frames // (2 * batch)):
            *earlier, last = itertools.islice(source, batch)
            pty.send(b"".join(earlier) + last)
            written = bytearray()
            while last[8:] not in written:
                time.sleep(0.01)
                written += recorded.read()
            sizes.append(megabytes(command))
    early = sizes[len(sizes) // 10 - 1]
    return f"{early:.1f} MB after {frames // 10:,} frames, {sizes[-1]:.1f} MB after {frames:,}"


def timestamp_delay():
    """From a write to its timestamp, while the decoder's process computes and collects garbage."""
    ballast = [[number] for number in range(1_000_000)]
    delays = []
    with Pty() as pty:
        source = open_sources([pty.name], SourceOptions())
        sender = subprocess.Popen([sys.executable, "-c", STAMP_SENDER], stdout=pty.master)
        while sender.poll() is None:
            sum(len(item) for item in ballast)
            gc.collect()
        source.stop()
        for event in source:
            if isinstance(event, Chunk):
                arrived = event.time - clock.OFFSET
                delays += [
                    1000 * (arrived - sent) for (sent,) in struct.iter_unpack("d", event.data)
                ]
        source.close()
    slowest = statistics.quantiles(delays, n=100)[-1]
    return f"{statistics.median(delays):.2f} ms median, {slowest:.2f} ms at the 99th percentile"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=20)
    parser.add_argument("--frames", type=int, default=1_000_000)
    args = parser.parse_args()
    full = "no byte lost, under 50% of a core"
    rows = [
        (f"`capture`, saturated {BAUD:,} baud", full, lambda: saturated("capture", args.seconds)),
        (f"`decode -w`, saturated {BAUD:,} baud", full, lambda: saturated("decode", args.seconds)),
        ("`capture`, idle line", "under 1% of a core", lambda: idle(args.seconds)),
        ("`capture`, memory", "flat", lambda: memory(args.frames)),
        ("Timestamp delay beside a busy decoder", "", timestamp_delay),
    ]
    print("| Work | Goal | Measured |\n|---|---|---|")
    for work, goal, measure in rows:
        print(f"| {work} | {goal} | {measure()} |", flush=True)


if __name__ == "__main__":
    main()
