"""The simulator's encoders against frames from vendors' documents and other people's clients."""

import csv
import struct
from datetime import datetime

from pymodbus.framer import FramerAscii, FramerRTU
from pymodbus.pdu import DecodePDU

from sniffer.simulator.bus import transmissions
from sniffer.simulator.protocols import dibus, modbus, owen, pulsar
from sniffer.simulator.scenario import Scenario
from tests.support import corpus, corpus_frames


def with_bytes(name):
    return [(bytes.fromhex(entry["hex"]), entry) for entry in corpus_frames(name)]


def test_owen_hashes():
    with corpus("owen-parameters.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows
    assert [owen.name_hash(row["name"]).hex().upper() for row in rows] == [r["hash"] for r in rows]


def test_owen_frames():
    named = [(raw, e["expect"]) for raw, e in with_bytes("owen") if "name" in e["expect"]]
    assert len(named) > 25
    for raw, expect in named:
        body = bytes(
            (high - 71) * 16 + low - 71 for high, low in struct.iter_unpack("BB", raw[1:-1])
        )
        read = bool(body[1] & 0x10)
        made = owen.frame(expect["address"], expect["name"], body[4:-2], read, expect["addr_bits"])
        assert made == raw


def test_owen_values():
    assert owen.frame(1, "dev", owen.text("ТРМ201")) == b"#GHGMTMOHJHJGJISSTGTIPLKK\r"
    setpoint = owen.float24(22.2001953125) + bytes(2)
    assert owen.frame(400, "SP", setpoint, bits=11) == b"#JIGLPHGNKHRHPQGGGGUMHO\r"


def test_pulsar_frames():
    framed = [(raw, e["expect"]) for raw, e in with_bytes("pulsar") if "id_hex" in e["expect"]]
    assert len(framed) > 15
    for raw, expect in framed:
        payload = raw[6:-4]
        if "datetime" in expect:
            payload = pulsar.date(datetime.fromisoformat(expect["datetime"]))
        elif "channels" in expect and "values" not in expect:
            payload = pulsar.mask(*expect["channels"]) + payload[4:]
        request_id = bytes.fromhex(expect["id_hex"])
        assert pulsar.frame(expect["address"], expect["function"], payload, request_id) == raw


def test_dibus_packets():
    for raw, entry in with_bytes("dibus"):
        expect = entry["expect"]
        head = (expect[key] for key in ("recipient", "sender", "packet_type", "data_type"))
        assert dibus.packet(*head, bytes.fromhex(expect["data"])) == raw


def test_l_single_examples_of_the_specification():
    assert dibus.l_single(3.67e15) == bytes.fromhex("6f3d")
    assert dibus.l_single(9.15e-3) == bytes.fromhex("93f7")


def test_modbus_request_of_a_real_bus():
    assert modbus.rtu_frame(1, bytes.fromhex("0303e80002")).hex() == "010303e80002447b"


def test_pymodbus_reads_every_simulated_modbus_frame():
    for protocol, framer in ("modbus-rtu", FramerRTU), ("modbus-ascii", FramerAscii):
        for sent in transmissions(Scenario((protocol,)), count=80):
            decoder = DecodePDU(sent.role == "request")
            used, unit, _, pdu = framer(decoder).decode(sent.data)
            assert (used, str(unit)) == (len(sent.data), sent.address)
            assert decoder.decode(pdu) is not None
