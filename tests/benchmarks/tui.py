"""The real `bustap view` on a 160x50 pty: first rows, key to repaint, memory, and a fast live bus.

Run as `python -m tests.benchmarks.tui`, on Linux. A key is timed from its write to the terminal
until the text that it must bring has come back.
"""

import argparse
import os
import random
import re
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

import bustap
from tests.benchmarks.harness import print_table
from tests.benchmarks.speed import modbus_frames, write_user0
from tests.support.live import Pty
from tests.support.terminal import Terminal

DOWN, UP, PAGE_DOWN, HOME = "\x1b[B", "\x1b[A", "\x1b[6~", "\x1b[H"
BETWEEN_KEYS = 0.08
MOST_KEYS = 100
LIVE_RATE = 2000
SLOW_FILTER = "value > 60000"
BUSY = "Loading|Analysing|Filtering"


def timed(terminal, key, pattern):
    terminal.idle(BETWEEN_KEYS)
    started = time.perf_counter()
    terminal.type(key)
    match = terminal.expect(pattern)
    return 1000 * (time.perf_counter() - started), match


def moving(terminal, during=None):
    """Times of keys that each bring another frame, for as long as `during` is on the screen."""
    times, shown, seen = [], 0, time.monotonic()
    for key in islice([PAGE_DOWN, DOWN, DOWN, UP] * MOST_KEYS, MOST_KEYS):
        milliseconds, match = timed(terminal, key, rf"─ Frame (?!{shown} )(\d+) ")
        times.append(milliseconds)
        shown = match[1]
        terminal.idle(BETWEEN_KEYS)
        if during is None or re.search(during, terminal.text):
            seen = time.monotonic()
        elif time.monotonic() - seen > 1.5:
            break
    return times


def turning(terminal):
    pages = (("2", "Asked"), ("3", "Value"), ("4", "Severity"), ("1", "Summary"))
    return [timed(terminal, *page)[0] for page in pages * 10]


def typing(terminal):
    text, times = 'address == "17" && latency > 20ms && status != "ok"', []
    timed(terminal, "/", "Complete")
    for length in range(1, len(text) + 1):
        if text[length - 1] != " ":
            times.append(timed(terminal, text[length - 1], re.escape(text[:length]))[0])
        else:
            terminal.type(" ")
    timed(terminal, "\x1b", "Problem")
    return times


def spread(times):
    slow = statistics.quantiles(times, n=20, method="inclusive")[-1]
    return f"{slow:.0f} ms (median {statistics.median(times):.0f}, {len(times)} keys)"


def wait_for_rest(terminal):
    while True:
        terminal.type("")
        terminal.idle(2)
        if not re.search(BUSY, terminal.text):
            return


def peak_megabytes(terminal):
    status = Path(f"/proc/{terminal.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6


def first_rows(path):
    started = time.perf_counter()
    with Terminal("view", path) as terminal:
        terminal.expect("Read holding")
        return time.perf_counter() - started


def file_rows(folder, count):
    path = write_user0(folder / "modbus.pcap", modbus_frames, count)
    seconds = statistics.median(first_rows(path) for _ in range(5))
    yield f"First rows of {count:,} frames", "1 s", f"{seconds:.2f} s"
    key, goal = "Key to repaint, 95th percentile: ", "50 ms"
    started = time.perf_counter()
    with Terminal("view", path) as terminal:
        terminal.expect("─ Frame 1 ")
        yield key + "moving while it loads", goal, spread(moving(terminal, BUSY))
        wait_for_rest(terminal)
        seconds = time.perf_counter() - started - 2
        timed(terminal, f":{count}\r", f"─ Frame {count} ")
        yield "Loaded and analysed, with keys at the start", "", f"{seconds:.0f} s"
        timed(terminal, f":{count // 2}\r", f"─ Frame {count // 2} ")
        yield key + "moving in the loaded file", goal, spread(moving(terminal))
        yield key + "turning pages", goal, spread(turning(terminal))
        yield key + "typing a filter", goal, spread(typing(terminal))
        timed(terminal, f"{HOME}/{SLOW_FILTER}\r", r"[\d,]{3} matches")
        yield key + "moving while it filters", goal, spread(moving(terminal, "Filtering"))
        wait_for_rest(terminal)
        yield "Peak memory", "300 MB", f"{peak_megabytes(terminal):.0f} MB"


def play(pty, frames):
    """Like a bus, it does not wait for the listener. Returns the frames a second that it made."""
    os.set_blocking(pty.master, False)
    sent, started = 0, time.monotonic()
    while sent < len(frames):
        time.sleep(0.001)
        due = min(int((time.monotonic() - started) * LIVE_RATE), sent + 50)
        with suppress(BlockingIOError):
            os.write(pty.master, b"".join(frames[sent:due]))
        sent = due
    return sent / (time.monotonic() - started)


def live_rows(folder, seconds):
    frames = list(islice(modbus_frames(random.Random(2)), seconds * LIVE_RATE))
    saved = folder / "live.pcapng"
    with (
        Pty() as pty,
        Terminal("view", pty.name, "--baud", 921_600) as terminal,
        ThreadPoolExecutor() as pool,
    ):
        terminal.expect("Waiting for frames")
        player = pool.submit(play, pty, frames)
        terminal.idle(seconds / 2)
        timed(terminal, HOME, "─ Frame 1 ")
        times = moving(terminal, r"[1-9],\d\d\d/s")
        rate = player.result()
        terminal.idle(1)
        terminal.type(f"qs{saved}\r")
        assert terminal.finish() == 0
    with bustap.open(saved) as capture:
        kept = [frame.raw for frame in capture]
    fate = "none lost" if kept == frames else f"DIFFERENT: {len(kept):,} saved"
    yield (
        f"{LIVE_RATE:,} live frames a second",
        "none lost",
        f"{len(frames):,} sent at {rate:,.0f}/s, {fate}",
    )
    yield "Key to repaint, 95th percentile: moving meanwhile", "50 ms", spread(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1_000_000, help="in the file; 20000 or more")
    parser.add_argument("--seconds", type=int, default=20, help="of live traffic")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        # With bytecode, as when installed; the first of the five starts makes it.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ.update(XDG_STATE_HOME=name, PYTHONPYCACHEPREFIX=name)
        rows = chain(file_rows(Path(name), args.frames), live_rows(Path(name), args.seconds))
        print_table(("Work", "Target", "Measured"), rows)


if __name__ == "__main__":
    main()
