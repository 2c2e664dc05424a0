"""Modbus against the standard's examples, pymodbus's encoders and Wireshark's dissectors."""

import json
import struct
from copy import deepcopy

import pytest
from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse
from pymodbus.pdu import bit_message as bits
from pymodbus.pdu import diag_message as diagnostics
from pymodbus.pdu import file_message as files
from pymodbus.pdu import mei_message as mei
from pymodbus.pdu import other_message as other
from pymodbus.pdu import register_message as registers

from sniffer.decoding import Decoding
from tests.support import tshark_output
from tests.support.dissecting import (
    EXAMPLES,
    bytes_of,
    codes,
    guessed,
    listed,
    nodes,
    one,
    placed,
    reply,
    request,
    sure,
)
from tests.support.protocol_examples import MODBUS_FRAMINGS, MODBUS_PDUS, h, modbus_rtu

SUMMARIES = {
    "read coils": ("Read coils 19-37", "Read coils 19-37: 1011001111010110101"),
    "read holding registers": (
        "Read holding registers 107-109",
        "Read holding registers 107-109: 555, 0, 100",
    ),
    "write a coil": ("Write coil 172: on",) * 2,
    "write a register": ("Write register 1: 3",) * 2,
    "diagnostic echo": ("Diagnostics, return query data: A5 37",) * 2,
    "diagnostic counter": ("Diagnostics, bus error count", "Diagnostics: bus error count = 7"),
    "write coils": ("Write coils 19-28: 1011001110", "Write coils 19-28"),
    "write registers": ("Write registers 1-2: 10, 258", "Write registers 1-2"),
    "server ID": ("Report server ID", 'Report server ID: server ID = "Pump"?'),
    "read file records": (
        "Read file record 1 of file 4; 9 of file 3",
        "Read file record 1 of file 4: 3582, 32; 9 of file 3: 13261, 64",
    ),
    "mask write": ("Mask write register 4: AND 0x00F2, OR 0x0025",) * 2,
    "read and write": (
        "Read/write registers 3-8, writing 14-16: 255, 255, 255",
        "Read/write registers 3-8: 254, 2765, 1, 3, 13, 255",
    ),
    "FIFO queue": ("Read FIFO queue 1246", "Read FIFO queue 1246: 440, 4740"),
    "exception 2": (
        "Read holding registers 1185",
        "Read holding registers 1185: exception 2, illegal data address",
    ),
}


@pytest.mark.parametrize("protocol", MODBUS_FRAMINGS)
def test_each_function_reads_well(protocol):
    for name, summaries in SUMMARIES.items():
        assert (
            tuple(
                placed(protocol, *EXAMPLES[f"{protocol}: {name}"][:count]).summary
                for count in (1, 2)
            )
            == summaries
        )


def _numbered(table, first, values):
    return {f"{table} {number}": value for number, value in enumerate(values, first)}


_BITS, _WORDS = [True, False, False, True, True, False, True, False, True], [1, 0x8000, 0xFFFF]
_RECORD = {"file_number": 4, "record_number": 7, "record_data": h("00018000FFFF")}

# Each has a request and its values, then a reply and its values.
ENCODED = {
    1: (
        (bits.ReadCoilsRequest(address=5, count=9), {}),
        (bits.ReadCoilsResponse(bits=_BITS), _numbered("coil", 5, _BITS)),
    ),
    2: (
        (bits.ReadDiscreteInputsRequest(address=5, count=9), {}),
        (bits.ReadDiscreteInputsResponse(bits=_BITS), _numbered("discrete", 5, _BITS)),
    ),
    3: (
        (registers.ReadHoldingRegistersRequest(address=65533, count=3), {}),
        (
            registers.ReadHoldingRegistersResponse(registers=_WORDS),
            _numbered("holding", 65533, _WORDS),
        ),
    ),
    4: (
        (registers.ReadInputRegistersRequest(address=0, count=3), {}),
        (registers.ReadInputRegistersResponse(registers=_WORDS), _numbered("input", 0, _WORDS)),
    ),
    5: ((bits.WriteSingleCoilRequest(address=9, bits=[False]), {"coil 9": 0}),) * 2,
    6: ((registers.WriteSingleRegisterRequest(address=9, registers=[7]), {"holding 9": 7}),) * 2,
    7: (
        (other.ReadExceptionStatusRequest(), {}),
        (other.ReadExceptionStatusResponse(status=0x6D), {"exception status": 0x6D}),
    ),
    8: (
        (diagnostics.ReturnBusMessageCountRequest(), {}),
        (diagnostics.ReturnBusMessageCountResponse(message=300), {"bus message count": 300}),
    ),
    11: (
        (other.GetCommEventCounterRequest(), {}),
        (other.GetCommEventCounterResponse(count=264), {"event count": 264}),
    ),
    12: (
        (other.GetCommEventLogRequest(), {}),
        (
            other.GetCommEventLogResponse(message_count=289, event_count=264, events=[32, 0]),
            {"event count": 264, "message count": 289},
        ),
    ),
    15: (
        (bits.WriteMultipleCoilsRequest(address=5, bits=_BITS), _numbered("coil", 5, _BITS)),
        (bits.WriteMultipleCoilsResponse(address=5, count=9), {}),
    ),
    16: (
        (
            registers.WriteMultipleRegistersRequest(address=5, registers=_WORDS),
            _numbered("holding", 5, _WORDS),
        ),
        (registers.WriteMultipleRegistersResponse(address=5, count=3), {}),
    ),
    17: (
        (other.ReportDeviceIdRequest(), {}),
        (other.ReportDeviceIdResponse(identifier=b"Pump 2"), {"server ID": "Pump 2"}),
    ),
    20: (
        (files.ReadFileRecordRequest([files.FileRecord(**_RECORD)]), {}),
        (
            files.ReadFileRecordResponse([files.FileRecord(**_RECORD)]),
            _numbered("file 4 record", 7, _WORDS),
        ),
    ),
    21: (
        (
            files.WriteFileRecordRequest([files.FileRecord(**_RECORD)]),
            _numbered("file 4 record", 7, _WORDS),
        ),
    )
    * 2,
    22: (
        (
            registers.MaskWriteRegisterRequest(4, 0xF2, 0x25),
            {"holding 4 AND mask": 0xF2, "holding 4 OR mask": 0x25},
        ),
    )
    * 2,
    23: (
        (
            registers.ReadWriteMultipleRegistersRequest(3, 3, 14, [8, 9]),
            _numbered("holding", 14, [8, 9]),
        ),
        (
            registers.ReadWriteMultipleRegistersResponse(registers=_WORDS),
            _numbered("holding", 3, _WORDS),
        ),
    ),
    24: (
        (files.ReadFifoQueueRequest(1246), {}),
        (files.ReadFifoQueueResponse(_WORDS), _numbered("FIFO 1246 entry", 0, _WORDS)),
    ),
    43: (
        (mei.ReadDeviceInformationRequest(1, 0), {}),
        (
            mei.ReadDeviceInformationResponse(1, {0: b"Acme", 1: b"P-1", 2: b"V2"}),
            {"vendor name": "Acme", "product code": "P-1", "revision": "V2"},
        ),
    ),
    0x83: (
        (registers.ReadHoldingRegistersRequest(address=1, count=1), {}),
        (ExceptionResponse(3, 2), {}),
    ),
}
FRAMERS = {"modbus-rtu": FramerRTU, "modbus-ascii": FramerAscii, "modbus-tcp": FramerSocket}


@pytest.mark.parametrize("protocol", FRAMERS)
@pytest.mark.parametrize("function", ENCODED)
def test_what_pymodbus_encodes(protocol, function):
    wire = []
    for position, (message, expected) in enumerate(ENCODED[function]):
        message.dev_id, message.transaction_id = 17, 258
        wire.append(FRAMERS[protocol](DecodePDU(bool(position))).buildFrame(deepcopy(message)))
        frame = placed(protocol, *wire)
        assert (frame.status, frame.address) == ("ok", "17")
        assert frame.fields["modbus.func_code"] == function % 128
        assert {value.name: value.value for value in frame.values} == expected
    assert frame.reply_to == 1
    assert codes(frame) == ["modbus.error_reply"] * (function > 128)


def _as_pcap(frames):
    """Modbus/TCP between two hosts, in raw IP."""
    file, sent = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101), [1, 1]
    for second, (is_reply, data) in enumerate(frames):
        ends = [(h("0A000001"), 40000), (h("0A000002"), 502)][:: -1 if is_reply else 1]
        (source, source_port), (target, target_port) = ends
        numbers = sent[is_reply], sent[not is_reply]
        tcp = struct.pack(">HHIIHHI", source_port, target_port, *numbers, 0x5018, 9999, 0) + data
        ip = struct.pack(">HHIBBH", 0x4500, 20 + len(tcp), 0, 64, 6, 0) + source + target + tcp
        file += struct.pack("<IIII", second, 0, len(ip), len(ip)) + ip
        sent[is_reply] += len(data)
    return file


def test_fields_have_wireshark_s_names_and_values():
    theirs = {line.split("\t")[2] for line in tshark_output("-G", "fields").splitlines()}
    known = Decoding().known
    ours = {field.name for name in MODBUS_FRAMINGS for field in known[name].fields()}
    assert ours - theirs == {"modbus_ascii.lrc"}

    exchanges = [EXAMPLES[f"modbus-tcp: {name}"] for name in MODBUS_PDUS]
    wire = [(bool(at), raw) for frames in exchanges for at, raw in enumerate(frames)]
    columns = [part for name in sorted(ours & theirs) for part in ("-e", name)]
    packets = json.loads(tshark_output("-r", "-", "-T", "json", *columns, stdin=_as_pcap(wire)))
    decoded = [
        placed("modbus-tcp", *each[: at + 1]) for each in exchanges for at in range(len(each))
    ]
    compared = set()
    for frame, packet in zip(decoded, packets, strict=True):
        for name, texts in packet["_source"]["layers"].items():
            # Wireshark leaves as data all of function 17, and some registers that we number.
            is_server_id = frame.fields["modbus.func_code"] == 17
            if name == "modbus.data" and (is_server_id or name not in frame.fields):
                continue
            values = listed(frame, name)
            if values and isinstance(values[0], int):
                texts = [int({"True": "1", "False": "0"}.get(text, text), 0) for text in texts]
            assert values == texts, (name, frame.summary)
            compared.add(name)
    assert ours - compared <= {"modbus_ascii.lrc", "mbrtu.crc16", "mbrtu.unit_id"} | {
        name for name in ours if name.startswith("modbus.diagnostic.")
    }


def test_a_reply_is_not_numbered_without_the_request_that_fits_it():
    answered = modbus_rtu(h("03 04 0001 0002"))
    misfit = reply((modbus_rtu(h("03 0064 0003")), answered))
    assert guessed(one(answered)) == guessed(misfit) == {"holding +0": 1, "holding +1": 2}
    assert codes(misfit) == ["modbus.reply_misfit"]


def test_a_vendor_s_function_and_another_interface_keep_their_bytes():
    assert one(modbus_rtu(h("41 010203"))).summary == "Function 65: 01 02 03"
    assert one(modbus_rtu(h("2B 0D 0102"))).summary == "Encapsulated interface transport: 01 02"


def test_a_tcp_stream_may_open_with_a_long_write():
    assert one(EXAMPLES["modbus-tcp: write registers"][0]).protocol == "modbus-tcp"


def test_broadcast_and_listen_only_expect_no_reply():
    assert sure(request("modbus-rtu: broadcast")) == {"holding 2": 7}
    assert not request("modbus-rtu: broadcast").expects_reply
    assert not request("modbus-rtu: listen only").expects_reply
    assert request("modbus-rtu: write a register").expects_reply


def test_a_profile_types_registers_and_never_half_of_a_value(tmp_path):
    path = tmp_path / "meter.toml"
    path.write_text(
        """protocol = "modbus"
        [values]
        "holding 0" = { name = "flow", type = "f32", word_order = "little" }
        "holding 2" = { name = "level", type = "i16", scale = 0.1 }
        "holding 3" = { name = "tag", type = "text", words = 2 }
        "holding 5" = { name = "total", type = "u32", scale = 10 }""",
        "utf-8",
    )
    frames = modbus_rtu(h("03 0000 0006")), modbus_rtu(h("03 0C 00004020 FFFD 41424300 0001"))
    expected = {"flow": 2.5, "level": -0.3, "tag": "ABC", "holding 5": 1}
    assert sure(reply(frames, profiles=path)) == expected


def test_the_detail_view_offers_only_believable_floats():
    frame = reply((modbus_rtu(h("03 0000 0002")), modbus_rtu(h("03 04 C020 0000"))))
    assert [node.text for node in nodes(frame.tree()) if node.text.startswith("Register:")] == [
        "Register: 0 = 49184 (0xC020, signed -16352, float with the next -2.5)",
        "Register: 1 = 0 (0x0000)",
    ]


@pytest.mark.parametrize(
    ("protocol", "marked"),
    [
        ("modbus-rtu", [h("022B"), h("0000"), h("0064")]),
        ("modbus-tcp", [h("022B"), h("0000"), h("0064")]),
        ("modbus-ascii", [b"022B", b"0000", b"0064"]),
    ],
)
def test_the_detail_view_marks_the_bytes_of_each_register(protocol, marked):
    frame = placed(protocol, *EXAMPLES[f"{protocol}: read holding registers"])
    assert bytes_of(frame, "modbus.regval_uint16") == marked
