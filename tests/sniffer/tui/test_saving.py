import json
import os
import shutil
from pathlib import Path

import bustap
from sniffer.tui.model import saving
from tests.support import posix_only
from tests.support.live import Pty
from tests.support.tui import FAULTY, in_a_loop, viewing

EXCHANGE = bytes.fromhex("010300000002C40B 01030400060005DA31")


def contents(path, **options):
    with bustap.open(path, **options) as capture:
        return [(frame.raw, frame.role, frame.protocol, frame.time) for frame in capture]


@in_a_loop
async def test_all_frames_are_saved_with_the_folded_ones_or_only_the_filtered():
    async with viewing(FAULTY) as user:
        await user.does("/dibus<enter>wsome.pcapng<enter>", "Saved 82 frames to some.pcapng")
        await user.does("w<tab>all.pcapng<enter>", "Saved 504 frames")
        await user.does("wsome.jsonl<enter>", "to some.jsonl")
        await user.does("wsome.readings.csv<enter>", "to some.readings.csv")
    assert contents("all.pcapng") == contents(FAULTY)
    assert contents("some.pcapng") == contents(FAULTY, filter="dibus")
    lines = Path("some.jsonl").read_text("utf-8").splitlines()
    assert {json.loads(line)["protocol"] for line in lines} == {"dibus"}
    assert "unit" in Path("some.readings.csv").read_text("utf-8").splitlines()[0]


@in_a_loop
async def test_nothing_is_replaced_unasked_and_the_input_never():
    shutil.copy(FAULTY, "in.pcapng")
    os.link("in.pcapng", "twin.pcapng")
    Path("old.pcapng").write_text("precious", "utf-8")
    async with viewing("in.pcapng") as user:
        await user.does("wtwin.pcapng<enter>", "twin.pcapng is being read")
        await user.does("<ctrl+u>no/such.pcapng<enter>", "there is no folder")
        await user.does("<ctrl+u>.<enter>", "is not a file")
        await user.does("<ctrl+u>frames.xlsx<enter>", "does not write .xlsx files")
        await user.does("<ctrl+u>old.pcapng<enter>", r"old\.pcapng exists")
        user.type("<enter><escape>")
        await user.sees_no("exists")
        assert Path("old.pcapng").read_text("utf-8") == "precious"
        await user.does("<enter>y", "Saved 504 frames")
    assert contents("old.pcapng") == contents("in.pcapng") == contents(FAULTY)


@posix_only
@in_a_loop
async def test_a_save_that_fails_leaves_the_old_file_and_the_capture(monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(saving.os, "fsync", full)
    Path("old.pcapng").write_text("precious", "utf-8")
    with Pty() as pty:
        async with viewing(pty.name) as user:
            pty.send(EXCHANGE)
            await user.sees("2 frames")
            await user.does("qsold.pcapng<enter>y", "Not saved", "No space left")
            await user.does("<escape>q", "2 frames from .* would be lost")
    assert [(path.name, path.read_text("utf-8")) for path in Path().iterdir()] == [
        ("old.pcapng", "precious")
    ]


@posix_only
@in_a_loop
async def test_a_real_capture_is_not_discarded_unasked():
    with Pty() as pty:
        async with viewing(pty.name) as user:
            pty.send(EXCHANGE)
            await user.sees("2 frames")
            await user.does("o", "Discard and close")
            await user.does("<escape>wpart.csv<enter>", "Saved 2")
            await user.does("<ctrl+c>", "2 frames from .* would be lost")
            await user.does("<escape>wfirst.pcapng<enter>", "to first.pcapng")
            pty.send(EXCHANGE * 2)
            await user.sees("6 frames")
            await user.does("/number == 1<enter>q", "4 frames from .* would be lost")
            await user.leaves_by("sall.pcapng<enter>")
        assert b"".join(raw for raw, *_ in contents("all.pcapng")) == EXCHANGE * 3
        async with viewing(pty.name) as user:
            pty.send(EXCHANGE)
            await user.sees("2 frames")
            await user.leaves_by("qd")
            assert user.app.capture is None


@in_a_loop
async def test_the_demo_just_quits():
    async with viewing("demo://") as user:
        await user.sees("Read dev", "simulated")
        await user.leaves_by("q")
