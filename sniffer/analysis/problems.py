"""The findings that take time or several frames to see. Their codes never change."""

from dissectors.language.names import Problem

DEAD = Problem(
    "device.dead",
    "error",
    "Device does not answer",
    "It is off or disconnected, or has another address, baud rate or parity.",
    "Check its power, wiring and settings. If no device answers, check that the tap hears "
    "both directions.",
)
INTERMITTENT = Problem(
    "device.intermittent",
    "warning",
    "Device answers only some requests",
    "A loose contact, weak power, resets, or requests that reach it damaged or too soon.",
    "Compare the times of the dropouts with what else happens on site; check its terminals, "
    "supply and ground.",
)
MISSED = Problem(
    "device.missed_reply",
    "note",
    "A few requests went unanswered",
    "A request was lost on the way, the device was busy, or the master was searching addresses.",
    "Nothing, unless it recurs: record for longer to see.",
)
DUPLICATE = Problem(
    "device.duplicate_address",
    "error",
    "Two replies to one request",
    "Two devices have the same address.",
    "Disconnect the device; if its address still answers, find the other one and readdress it.",
)
CLUSTER = Problem(
    "device.error_cluster",
    "warning",
    "Damage clusters on one device",
    "Its own driver, stub, ground or baud rate is off, or another device answers with it.",
    "Check that device's wiring and settings before the rest of the bus; try it on a short cable.",
)
TWO_MASTERS = Problem(
    "bus.two_masters",
    "error",
    "A request interrupts another exchange",
    "Two masters, or two programs behind one gateway, poll the same bus.",
    "Look for a second PLC, panel or service program, and leave one master on the bus.",
)
IMPATIENT = Problem(
    "bus.impatient_master",
    "warning",
    "The master gives up before the reply comes",
    "Its timeout is shorter than the device's reply time.",
    "Raise the master's timeout above the device's longest reply time.",
)
OVERLAP = Problem(
    "bus.overlapping_requests",
    "warning",
    "A reply comes after the next request",
    "The master's timeout is too short, or there are two masters.",
    "Record with timestamps to tell which.",
)
LINE_SETTINGS = Problem(
    "bus.line_settings",
    "error",
    "The bytes look misread",
    "The tap's baud rate or parity is not the bus's, or its A and B wires are swapped.",
    "Run `bustap probe PORT`; if that finds nothing, swap A and B and run it again.",
)
NOTHING = Problem(
    "bus.nothing_recognised",
    "error",
    "Little or nothing was recognised",
    "Wrong line settings, swapped A and B, a floating line, or a protocol that bustap lacks.",
    "Run `bustap probe PORT`, try A and B swapped, and leave out --protocol.",
)
SILENT = Problem(
    "bus.silent",
    "warning",
    "No traffic",
    "The master is not polling, or the tap is on the wrong port or wires.",
    "Check the port's name, the A, B and ground wires, and that the master runs.",
)
CAPTURE_EDGE = Problem(
    "bus.capture_edge",
    "note",
    "The capture begins or ends inside a frame",
    "Listening began or ended while somebody was sending.",
    "Nothing.",
)
NOT_JUDGED = Problem(
    "bus.timing_not_judged",
    "note",
    "Some timing rules could not be checked",
    "The timestamps are missing or too coarse, or the baud rate is not known.",
    "For finer times set the adapter's latency timer to 1 ms or use a logic analyser.",
)
LIMIT = Problem(
    "bus.analysis_limit",
    "warning",
    "The analysis has left something out",
    "The capture holds more devices, readings or writes than are tracked.",
    "Split the capture, or narrow it with --protocol.",
)


def _byte_gap(prefix: str, limit: str) -> Problem:
    return Problem(
        f"{prefix}.byte_gap",
        "warning",
        f"Pause of more than {limit} inside a frame",
        "The sender stalls between bytes, so a strict receiver takes the frame for two.",
        "Make the sender write each frame at once; check converters and radio links on the way.",
    )


def _frame_gap(prefix: str, limit: str) -> Problem:
    return Problem(
        f"{prefix}.frame_gap",
        "warning",
        f"Less than {limit} between frames",
        "The sender starts before others have let go of the line or seen the last frame end.",
        "Add a delay before the master's requests, or raise the device's reply delay.",
    )


def _late_reply(prefix: str, limit: str, advice: str) -> Problem:
    cause = "The device is slower than the protocol allows, or a converter delays it."
    return Problem(f"{prefix}.late_reply", "warning", f"Reply later than {limit}", cause, advice)


OWEN_BYTE_GAP = _byte_gap("owen", "50 ms")
OWEN_LATE = _late_reply("owen", "50 ms", "Lower the device's rS.dL, or raise the master's timeout.")
PULSAR_BYTE_GAP = _byte_gap("pulsarm", "Ts (4.5 characters)")
PULSAR_FRAME_GAP = _frame_gap("pulsarm", "Tn (1.5 characters)")
PULSAR_LATE = _late_reply("pulsarm", "5 s", "Ask for fewer archive rows, or raise the timeout.")
MODBUS_BYTE_GAP = _byte_gap("modbus", "1.5 characters (1 s in ASCII)")
MODBUS_FRAME_GAP = _frame_gap("modbus", "3.5 characters")
DIBUS_BYTE_GAP = _byte_gap("dibus", "3t")
DIBUS_FRAME_GAP = _frame_gap("dibus", "6t")
DIBUS_LATE = _late_reply("dibus", "40t", "A device that needs longer must answer error 5 or 6.")
DIBUS_EARLY = Problem(
    "dibus.early_reply",
    "warning",
    "Reply sooner than 6t",
    "The device answers before the master need have let go of the line.",
    "Raise the device's reply delay.",
)
REGISTRATION_SLOT = Problem(
    "dibus.registration_slot",
    "warning",
    "Reply to 0.0.0 outside the slots",
    "The device's random delay is not between 1 and 256 times 24t.",
    "Fix its delay, or register it by its direct address.",
)
BROADCAST_SLOT = Problem(
    "dibus.broadcast_slot",
    "warning",
    "Reply to a broadcast outside the device's slot",
    "The device ignores its delay, or lost it in a restart.",
    "Confirm its registration again, or poll it by its direct address.",
)
DUPLICATE_DELAY = Problem(
    "dibus.duplicate_delay",
    "warning",
    "Two devices were given the same delay",
    "The master hands out a delay twice, so their replies to broadcasts will collide.",
    "Give every device its own delay, from 2 to 255.",
)
MISSING_FRAGMENT = Problem(
    "dibus.missing_fragment",
    "warning",
    "A parametric dump has a hole",
    "A fragment was damaged, went unanswered or was never asked for.",
    "Make the master ask again for a fragment that it did not get.",
)

PROBLEMS = tuple(value for value in list(globals().values()) if isinstance(value, Problem))
