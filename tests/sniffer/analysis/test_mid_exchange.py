"""A capture may begin anywhere."""

import json

from sniffer.simulator.protocols.modbus import rtu_frame
from tests.support import run_bustap


def test_starting_at_an_acknowledgement_is_no_fault():
    write = rtu_frame(1, bytes.fromhex("06 0001 0055")).hex(" ")
    times = [0.35 * cycle + after for cycle in range(20) for after in (0, 0.016)][1:]
    log = "".join(f"{time:.6f} {write}\n" for time in times).encode()
    report = json.loads(run_bustap("report", "-", "--format", "json", stdin=log).stdout)
    assert [each["code"] for each in report["findings"] if each["severity"] != "note"] == []
    assert report["devices"][0]["unanswered"] == 0
