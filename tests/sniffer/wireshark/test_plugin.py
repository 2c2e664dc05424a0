"""The plugin in the real tshark, on bustap's own captures."""

import struct
import subprocess

import pytest

from dissectors.backends.lua.plugin import FIRST_LINE
from dissectors.protocols.owen.frame import from_letters
from sniffer.decoding import Decoding
from sniffer.events import Break, Link, Record
from sniffer.wireshark.check import alone
from sniffer.wireshark.plugin import plugin_source
from tests.support import ROOT, mutations, program, run_bustap
from tests.support.files import ip, pcap, udp
from tests.support.protocol_examples import from_device, owen_read
from tests.support.traffic import frames_of
from tests.support.wireshark import default_plugin, export, packets, shown

COMMITTED = ROOT / "lua" / "bustap.lua"
OWEN, MIXED = (ROOT / "captures" / f"{name}.pcapng" for name in ("owen", "mixed"))

# A tree that holds itself, and a reply that only its request explains.
TOY = """
from bustap.describe import *

KIND, LEAF = Field("toy.kind", "Kind"), Field("toy.leaf", "Leaf")
k, n, i, rows, v = var("k"), var("n"), var("i"), var("rows", LIST), var("v", ANY)
branch = Group("List", Repeat(Use("node", into=v), Append(rows, v), times=k))
node = Layout(
    "node",
    Int(KIND, 1, k),
    If(k == 0, [Int(LEAF, 2, n), Let(v, n)], [Let(rows, new_list()), branch, Let(v, rows)]),
    gives=v,
)
items = Repeat(Data(None, n, v, big_endian), Reading(text("item ", i), v), index=i)
reply = [Say("reply"), Let(n, LEFT // byte(REQUEST, 0)), items]
root = Layout("toy", If(IS_RESPONSE, reply, [Say("ask"), Use("node", into=v), Reading("tree", v)]))
pairing = Pairing("x", True, where(size(FRAME) == 4, "response", "request"))
framing = Framing([Shape([1], 2)], True, 1, 9, (0, 1))
TOY = Protocol("toy", "Toy", Namespace("toy"), framing, pairing, [root, node])
"""


def listing(tmp_path, *arguments):
    loading, environment = alone(tmp_path / "plugin.lua", tmp_path)
    (tmp_path / "plugin.lua").write_text(default_plugin(), encoding="utf-8")
    command = [program("tshark"), "-n", *loading, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")


def test_the_committed_plugin_is_fresh():
    fresh = COMMITTED.read_text(encoding="utf-8") == default_plugin()
    assert fresh, "lua/bustap.lua is stale; run: bustap wireshark generate -o lua/bustap.lua"


def test_generate_replaces_only_an_earlier_plugin(tmp_path):
    path = tmp_path / "my.lua"
    path.write_text("-- mine", "utf-8")
    assert "--overwrite" in run_bustap("wireshark", "generate", "-o", path).stderr
    path.write_text(FIRST_LINE, "utf-8")
    assert run_bustap("wireshark", "generate", "-o", path).returncode == 0
    assert path.read_bytes() == run_bustap("wireshark", "generate").stdout


def test_columns_and_a_typed_filter(tmp_path):
    wanted = "owen.hash == 0xB8DF && owen.value > 60 && bustap.latency > 0.001"
    first = listing(tmp_path, "-r", OWEN, "-Y", wanted).stdout.splitlines()[0].split()
    assert " ".join(first[:1] + first[2:6] + first[7:10]) == "8 8 → master OWEN Reply: PV ="


def test_decoded_bytes_are_a_second_data_source_and_values_have_names(tmp_path):
    text = listing(tmp_path, "-r", MIXED, "-c", 30, "-V", "-x").stdout
    assert "Decoded OWEN message (6 bytes):\n0000  08 10 d6 81" in text
    names = next(it.names for it in Decoding().fields() if it.name == "dibus.packet_type")
    assert f"{names[6]} (" in text


def test_a_request_links_to_its_reply_on_the_second_visit():
    found = packets(OWEN, "-2", "-c", "4")
    assert shown(found, "bustap.reply_in") == ["2", "4"]
    assert shown(found, "bustap.reply_to") == ["1", "3"]


def test_fields_cover_the_bytes_that_they_do_in_python(tmp_path):
    exchanges = [it for it in mutations.example_exchanges() if not it[0].startswith("modbus")]
    frames = frames_of(mutations.records_of(exchanges))
    found, compared = packets(export(frames, tmp_path / "all.pcapng")), 0

    def walk(node):
        return [node, *(each for child in node.children for each in walk(child))]

    for frame, packet in zip(frames, found, strict=True):
        start = int(packet["bustap.protocol"][0].pos)
        for node in walk(frame.tree()):
            if not node.field:
                continue
            fields, compared = packet[node.field], compared + 1
            if frame.protocol == "owen":
                # tshark gives no true position in a second data source, but it gives the bytes.
                covered = from_letters.python(frame.raw[node.start : node.end]).hex()
                assert covered in [it.raw_value or "" for it in fields], (frame, node)
            else:
                ranges = [(int(it.pos) - start, int(it.size)) for it in fields]
                assert (node.start, node.end - node.start) in ranges, (frame, node)
    assert compared > 3000


def test_the_items_of_an_array_do_not_each_repeat_its_bytes(tmp_path):
    array = from_device(7, 17, b"\x01\x01" + bytes(500))
    path = export(frames_of(mutations.records_of([("dibus", [array])])), tmp_path / "x.pcapng")
    values = packets(path)[0]["dibus.value"]
    assert len(values) == 500
    assert sum(int(it.size) for it in values) <= len(array)


def test_a_finding_is_an_expert_item_with_its_severity_and_advice(tmp_path):
    link = Link("port")
    damaged = Record(link, b"#GHHGTMOHHRTP\r", "owen", False, 1.0, 1.0)
    path = export(frames_of([damaged, Break(link, 2.0, "unplugged\x1b")]), tmp_path / "x.pcapng")
    errors = listing(tmp_path, "-r", path, "-V", "-Y", "owen.bad_checksum").stdout
    assert "Expert Info (Error/Checksum)" in errors
    assert "Bad checksum" in listing(tmp_path, "-r", path, "-Y", "owen.bad_checksum").stdout
    assert "What to try: Check termination" in errors
    assert shown(packets(path, "-Y", "bus.break"), "bustap.summary") == ["Break: unplugged\\x1b"]


def test_modbus_that_wiresharks_rtu_dissector_cannot_place_still_gets_its_role(tmp_path):
    exchanges = [it for it in mutations.example_exchanges() if it[0].startswith("modbus")]
    frames = frames_of(mutations.records_of(exchanges))
    path = export(frames, tmp_path / "modbus.pcapng")
    lines = listing(tmp_path, "-r", path, "-Y", "mbrtu.unit_id || mbtcp.unit_id").stdout
    for frame, line in zip(frames, lines.splitlines(), strict=True):
        assert {"request": "Query:", "response": "Response:"}[frame.role] in line


def test_preferences_give_profiles_and_settings(tmp_path):
    reply = owen_read("rEAd", bytes.fromhex("41B19A000102"), address=18)
    path = export(frames_of(mutations.records_of([("owen", reply)])), tmp_path / "x.pcapng")
    found = packets(path, "-o", "bustap.profiles:7=trm202, 16 = TRM138")
    assert [shown(found[1:], f"bustap.{key}") for key in ("profile", "device", "channel")] == [
        ["trm138"],
        ["16"],
        ["3"],
    ]
    assert shown(packets(path, "-o", "owen.address_bits:11"), "owen.address") == ["144"] * 2
    assert "no profile trm9" in listing(tmp_path, "-r", path, "-o", "bustap.profiles:trm9").stderr


def test_a_recursive_and_request_dependent_description(tmp_path):
    (tmp_path / "toy.py").write_text(TOY, "utf-8")
    decoding, link = Decoding(plugins=[str(tmp_path / "toy.py")]), Link("toy")
    raws = ("02 000001 02 000002 000003", "01020304", "02 000001 05")
    frames = frames_of((Record(link, bytes.fromhex(it), "toy", True) for it in raws), decoding)
    found = packets(export(frames, tmp_path / "toy.pcapng"), plugin=plugin_source(decoding))
    assert shown(found, "toy.leaf") == ["1", "2", "3", "1"]
    assert shown(found, "bustap.summary") == [
        "ask: tree = [1, [2, 3]]",
        "reply: item 0 = 258, item 1 = 772",
        "[Frame cut short] ask",
    ]


@pytest.mark.parametrize("name", [b"ip\0\0", b"owen"])
def test_exported_pdus_of_other_programs_still_reach_their_dissector(name):
    payload = ip(17, udp(b"hello")) if name.startswith(b"ip") else b"#GHHGTMOHHRTO\r"
    packet = struct.pack(">HH4s4x", 12, 4, name) + payload
    (found,) = packets(pcap(252, [(1.0, packet)]))
    assert {"exported_pdu", name.rstrip(b"\0").decode()} <= set(found)


def test_damaged_tags_raise_no_lua_error():
    whole = run_bustap("decode", "-c", 1, "-w", "-", "--write-format", "pcap", OWEN).stdout[40:]
    spoiled = [whole[:cut] for cut in range(len(whole))]
    for value in (0x00, 0x91, 0xCB, 0xDC, 0xFF):
        spoiled += [whole[:at] + bytes([value]) + whole[at + 1 :] for at in range(len(whole))]
    assert len(packets(pcap(252, [(1.0, each) for each in spoiled]))) == len(spoiled)
