"""Framing and pairing against known truth, on real recordings, and on noise."""

import random
from collections import Counter
from functools import cache

import pytest

import bustap
from sniffer.events import Chunk, Link
from sniffer.simulator.adapters import reads
from sniffer.simulator.bus import transmissions
from sniffer.simulator.scenario import MIXED, Scenario
from tests.support import corpus
from tests.support.traffic import awkward_bus, frames_of, score, tapped

ADAPTERS = ("byte", "16ms", "100ms", "32-byte", "blob")


@cache
def traffic(kind, faulty):
    rates = (0.3, 0.03, 0.03) if faulty else (0, 0, 0)
    if kind == "awkward":
        return list(awkward_bus(3200 if faulty else 1000, 7, *rates))
    names = ("glitch_rate", "damage_rate", "unanswered_rate")
    scenario = Scenario((*MIXED, "modbus-ascii"), **dict(zip(names, rates, strict=True)))
    return list(transmissions(scenario, count=3300 if faulty else 1000))


@pytest.mark.parametrize("adapter", ADAPTERS)
@pytest.mark.parametrize("kind", ["simulated", "awkward"])
def test_a_clean_mixed_bus_is_read_without_a_mistake(kind, adapter):
    sent = traffic(kind, False)
    frames = tapped(sent, adapter)
    counts = score(sent, frames)
    assert len(frames) == len(sent)
    assert {counts[what] for what in ("found", "role", "address", "paired")} == {len(sent)}


@pytest.mark.parametrize("adapter", ADAPTERS)
@pytest.mark.parametrize("kind", ["simulated", "awkward"])
def test_glitches_damage_and_silence_cost_almost_nothing(kind, adapter):
    sent = traffic(kind, True)
    frames = tapped(sent, adapter)
    counts = score(sent, frames)
    assert b"".join(frame.raw for frame in frames) == b"".join(each.data for each in sent)
    assert counts["found"] >= 0.999 * counts["intact"]
    assert counts["role"] >= 0.98 * counts["intact"]
    assert counts["invented"] <= counts["intact"] / 3000
    assert counts["named"] >= 0.8 * counts["damaged"]
    assert all(frame.record.intact for frame in frames if frame.status == "ok")


@pytest.mark.parametrize("seed", range(8))
def test_intact_frames_do_not_depend_on_chunking(seed):
    dice, link = random.Random(seed), Link("test")
    data = b"".join(
        each.data + dice.randbytes(dice.choice((0, 0, 0, 0, 3, 40, 400)))
        for each in awkward_bus(100, seed, 0.3, 0.1, 0.1)
    )
    cuts = sorted(dice.sample(range(len(data)), len(data) // dice.choice((2, 9, 70))))
    pieces = [data[a:b] for a, b in zip([0, *cuts], [*cuts, len(data)], strict=True)]
    whole = frames_of([Chunk(link, data)])
    split = frames_of(Chunk(link, piece, n * 0.07) for n, piece in enumerate(pieces))
    assert b"".join(frame.raw for frame in split) == data
    intact = [[(f.protocol, f.raw) for f in frames if f.record.intact] for frames in (whole, split)]
    assert intact[0] == intact[1] and len(intact[0]) > 150


@pytest.mark.parametrize(
    ("name", "protocol", "pairs", "glitches"),
    [
        ("trm138-9600-8N1.bin", "owen", 400, 0),
        ("wizmodbus-9600-8N1.txt", "modbus-rtu", 44, 88),
        ("flowmeter-9600-8N1.txt", "modbus-rtu", 66, 0),
        ("brainchild-19200-8E1.txt", "modbus-rtu", 15, 0),
    ],
)
def test_real_recordings_give_their_counts(name, protocol, pairs, glitches):
    frames = list(bustap.open(corpus(f"buses/{name}")))
    assert Counter((f.protocol, f.status, f.role) for f in frames) == +Counter(
        {
            (protocol, "ok", "request"): pairs,
            (protocol, "ok", "response"): pairs,
            (None, "unknown", None): glitches,
        }
    )
    assert sum(len(f.raw) for f in frames if not f.protocol) == glitches
    requests = [f.number for f in frames if f.role == "request"]
    assert [f.reply_to for f in frames if f.role == "response"] == requests


def test_the_real_trm138_reads_its_value_and_has_empty_replies():
    replies = [f for f in bustap.open(corpus("buses/trm138-9600-8N1.bin")) if f.reply_to]
    assert (round(replies[0].values[0].value, 2), replies[0].values[0].guessed) == (494.05, False)
    assert sum(f.values[0].value is None for f in replies) == 50


@pytest.mark.parametrize("timed", [False, True])
def test_a_megabyte_of_noise_holds_at_most_one_frame(timed):
    noise, link, step = random.Random(timed).randbytes(10**6), Link("noise"), 200
    chunks = [
        Chunk(link, noise[at : at + step], at / 500 if timed else None)
        for at in range(0, len(noise), step)
    ]
    frames = frames_of(chunks)
    assert sum(frame.status == "ok" for frame in frames) <= 1
    assert b"".join(frame.raw for frame in frames) == noise


@pytest.mark.parametrize("byte", [b"\0", b"\xff", b"#", b"\xff\xff\0\0"])
@pytest.mark.parametrize("length", [1, 4, 14, 18, 300, 70_000])
def test_runs_of_one_byte_hold_no_frame(byte, length):
    frames = bustap.dissect(byte * length)
    assert {frame.status for frame in frames} == {"unknown"}
    assert b"".join(frame.raw for frame in frames) == byte * length


def test_a_line_heard_at_the_wrong_speed_holds_no_frame():
    scenario = Scenario(faults=("wrong-baud",))
    frames = frames_of(reads(scenario, transmissions(scenario, count=400)))
    assert frames and not any(frame.status == "ok" for frame in frames)
