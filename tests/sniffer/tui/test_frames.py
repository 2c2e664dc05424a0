import random
import re
from pathlib import Path

import pytest
from textual import events

import bustap
from sniffer.simulator.protocols import dibus, owen
from tests.support import corpus
from tests.support.tui import FAULTY, LARGE, SMALL, in_a_loop, viewing

READ = "01 03 00 00 00 02 C4 0B"
REPLY = "01 03 04 00 06 00 05 DA 31"
DAMAGED = "01 03 04 00 06 00 05 DA 30"


def log(*reads):
    """A read every 100 ms."""
    Path("bus.txt").write_text(
        "".join(f"{n / 10:.3f} {read}\n" for n, read in enumerate(reads, 1)), "utf-8"
    )
    return "bus.txt"


@pytest.mark.parametrize(("size", "protocol"), [(SMALL, "RTU"), (LARGE, "modbus-rtu")])
@in_a_loop
async def test_a_row_tells_everything_without_colour(size, protocol):
    async with viewing(log(READ, REPLY, READ, READ, DAMAGED), size=size) as user:
        await user.sees(
            rf"\n +2 +0\.200\d* +100\S* ?ms +{protocol} +1 +100\S* ?ms +← +Read holding",
            rf"\n ▲ +3 .*{protocol} +1 +none +→",
            r"\n ✖ +5 .*Bad",
        )


@in_a_loop
async def test_rows_are_coloured_by_protocol_and_severity_in_both_themes():
    async with viewing(FAULTY, size=LARGE) as user:

        def inks():
            texts = ("Read ver", "Read channels 3-9", "Read NAME", "Read input", "exception 2")
            segments = [segment for strip in user.strips for segment in strip]
            return {next(s.style.color.name for s in segments if t in s.text) for t in texts}

        dark = inks()
        user.type("t")
        await user.until(lambda: not inks() & dark)
        assert len(dark) == len(inks()) == 5
    async with viewing(FAULTY) as user:
        assert not user.app.current_theme.dark


@in_a_loop
async def test_a_field_lights_its_bytes_and_a_byte_finds_its_field():
    async with viewing(log(READ, REPLY), size=LARGE) as user:
        await user.clicks("CRC: ")
        await user.until(lambda: user.lit == "C4 0B")
        await user.does("<tab><left>", "bytes 4-5")
        assert user.lit == "00 02"
        await user.does("<shift+tab>", "modbus.word_cnt")
        await user.clicks("03 00 00")
        await user.until(lambda: user.lit == "03")
        await user.does("f", "modbus.func_code == 3")


@in_a_loop
async def test_the_chosen_field_stays_chosen_and_a_folded_part_folded():
    async with viewing(log(READ, REPLY), size=LARGE) as user:
        await user.clicks("CRC: ")
        await user.does("<shift+tab><down>", "─ Frame 2 ")
        assert user.lit == "DA 31"
        await user.does("<tab><left><left><shift+tab><up>", "─ Frame 1 ", "▸ Modbus")
        assert "CRC: " not in user.text


@in_a_loop
async def test_jumps():
    async with viewing(log(READ, "FF", REPLY, READ, DAMAGED, READ, READ, REPLY)) as user:
        for keys, number in [
            ("r", 3), ("r", 1), ("e", 5), ("e", 6), ("e", 5), ("E", 6), (":7<enter>", 7),
            ("r", 8), ("g", 1), ("G", 8), ("kk", 6),
        ]:  # fmt: skip
            await user.does(keys, f"─ Frame {number} ")
        await user.does("r", "Frame 6 has no request or reply")
        await user.does(":9<enter>", "Give a number from 1 to 8")


@in_a_loop
async def test_noise_folds_away_until_it_is_asked_for():
    junk = random.Random(1).randbytes(3000).hex(" ")
    async with viewing(log(READ, "FF", REPLY, junk, READ, REPLY)) as user:
        count = user.app.capture.store.count
        assert count > 6
        assert user.rows == [1, 3, 4, count - 1, count]
        await user.sees(rf"\[\+{count - 6} folded\]", f"{count - 5} folded")
        await user.does("z", "Glitch: FF")
        await user.does("z", "Noise is folded")
        await user.sees_no("Glitch")
        await user.does(":2<enter>", "─ Frame 2 ", "\n▌.*Glitch: FF")


@in_a_loop
async def test_search_in_text_and_hex():
    async with viewing(FAULTY) as user:
        await user.does("sGAMMA det<enter>", "\n▌.*NAME")
        await user.does("sтрм<enter>", '\n▌.*"ТРМ138"')
        await user.does("N", '\n▌.*"ТРМ202"')
        await user.does("s0x03 0x84 00:02<enter>", "\n▌.*900-901")
        await user.until(lambda: user.lit == "03 84 00 02")
        await user.does('s"03 84 00 02"<enter>', 'No match for "03 84 00 02"')


@in_a_loop
async def test_the_mouse_picks_rows_scrolls_and_presses_keys():
    async with viewing(FAULTY) as user:
        await user.clicks("Read SP[0]")
        await user.sees("─ Frame 7 ")
        await user.clicks("Read ver", times=2)
        await user.sees("─ Frame 5 ")
        user.mouse(events.MouseScrollDown, 20, 6)
        await user.until(lambda: user.rows[0] == 5)
        user.mouse(events.MouseDown, 79, 13)
        user.mouse(events.MouseUp, 79, 13)
        await user.until(lambda: user.rows[-1] == user.app.capture.rows[-1])
        await user.clicks("Health")
        await user.sees("Severity")
        await user.clicks("Help")
        await user.sees("Everywhere")


@in_a_loop
async def test_a_pane_can_have_the_whole_screen_and_a_summary_be_shifted():
    async with viewing(log(READ, REPLY, *[READ] * 30)) as user:
        await user.does("<right>", "… ?.*0-1: 6, 5")
        user.type("m")
        await user.until(lambda: len(user.rows) == 18)
        await user.does("<tab>", "Stream: bus.txt")
        await user.does("mc", "clipboard")
        assert user.app.clipboard == READ
        await user.until(lambda: len(user.rows) == 11)


@pytest.mark.parametrize(
    ("sent", "shown"),
    [
        (b"[red]x[/] [@click=app.quit]y[/", r"[red]x[/] [@click=app.quit]y[/"),
        (b"\x1b[2J\x07", "[2J"),
    ],
)
@in_a_loop
async def test_markup_and_escape_codes_from_a_device_stay_text(sent, shown):
    frames = (
        owen.frame(8, "dev", read=True),
        owen.frame(8, "dev", sent[:15][::-1]),
        dibus.packet("1.2.3", "1.1.1", 6, 3, b"\x01"),
        dibus.packet("1.1.1", "1.2.3", 7, 3, b"\x01" + sent + b"\0"),
    )
    name = "[bold]bus[b].bin"
    Path(name).write_bytes(b"".join(frames))
    async with viewing(name, size=LARGE) as user:
        for keys, pattern in [
            ("G", f"(?s)(?:{re.escape(shown)}.*){{3}}"),
            ("2G", "Model +.*" + re.escape(shown[:15])),
            ("3", "(?s)Value.*" + re.escape(shown[:15])),
            ("4", "Severity"),
            (f"1s{shown}!<enter>", "No match for " + re.escape(shown)),
        ]:
            await user.does(keys, pattern)
            assert user.text.replace("\n", "").isprintable()
            assert name in user.text or "No match" in user.text


@pytest.mark.parametrize(
    "name", ["wizmodbus-9600-8N1.txt", "trm138-9600-8N1.bin", "plc4x-modbus-tcp.pcapng"]
)
@in_a_loop
async def test_a_real_recording_shows_as_the_library_reads_it(name):
    with bustap.open(corpus(f"buses/{name}")) as capture:
        *_, last = (frame for frame in capture if frame.protocol)
    async with viewing(corpus(f"buses/{name}"), size=LARGE) as user:
        await user.does(f":{last.number}<enter>", f"\n▌.*{re.escape(last.summary[:30])}")
        await user.sees(last.raw[:8].hex(" ").upper())
        await user.does("2", "Asked", f"{last.protocol} +{last.address}")


@in_a_loop
async def test_any_keys_at_any_size_leave_it_running():
    dice = random.Random(7)
    keys = [*"1234jkhlgGeErzfFdxnNsmcpt?/: 7", *["<escape>", "<tab>", "<enter>"] * 3]
    keys += ["<up>", "<down>", "<pageup>", "<pagedown>"]
    async with viewing(FAULTY) as user:
        for size in [(20, 5), (200, 60), (1, 1), (45, 12), SMALL]:
            await user.pilot.resize_terminal(*size)
            for _ in range(6):
                user.type("".join(dice.choices(keys, k=6)))
                await user.pilot.pause()
        await user.does("<escape><escape>4", "Severity")
