import shutil
from pathlib import Path

import pytest
from textual import events

import bustap
from sniffer.tui.model.preferences import Preferences
from tests.support.tui import FAULTY, LARGE, in_a_loop, viewing


def matching(text):
    with bustap.open(FAULTY, filter=text) as capture:
        return [frame.number for frame in capture]


async def shows_exactly(user, text):
    numbers = matching(text)
    await user.sees(f" {len(numbers)} match")
    assert list(user.app.capture.rows) == numbers
    assert user.rows and set(user.rows) <= set(numbers)


@in_a_loop
async def test_a_filter_is_checked_as_it_is_typed_and_applied_only_when_right():
    async with viewing(FAULTY) as user:
        await user.does("/owen.valeu > 200", "Filter ✖", r"did you mean owen\.value\? \(column 1\)")
        await user.does("<enter><ctrl+u>owen.value > 200", "Filter ✔")
        assert user.rows[0] == 1
        user.type("<enter>")
        await shows_exactly(user, "owen.value > 200")
        await user.does("/ && nonsense<escape>", r"Filter ✔ owen\.value > 200 +\n", "Quit")
        await user.does("x", "press /")
        await user.sees("─ Frame 46 ", "\n +47 ")


@in_a_loop
async def test_names_and_values_are_completed():
    async with viewing(FAULTY) as user:
        await user.does("/modbus.fu", r"modbus\.func_code +Function")
        await user.does("<tab> == input<down><down>", r"▌ +4 +[Rr]ead input")
        await user.does("<enter> && role == res<tab>", 'func_code == 4 && role == "response"')
        user.type("<enter>")
        await shows_exactly(user, 'modbus.func_code == 4 && role == "response"')


@in_a_loop
async def test_the_history_outlasts_the_run():
    async with viewing(FAULTY) as user:
        await user.does("/pulsarm<enter>x/length > 30<enter>x/<up><up>", "✔ pulsarm")
        await user.does("<down>", "✔ length > 30")
    async with viewing(FAULTY) as user:
        user.type("/<up><enter>")
        await shows_exactly(user, "length > 30")


@in_a_loop
async def test_preferences_of_the_first_version_are_read():
    Path("state").mkdir()
    shutil.copy(Path(__file__).parent / "fixtures" / "tui-1.json", "state/tui.json")
    async with viewing(FAULTY) as user:
        await user.does("/<up><up>", "✔ dibus")
        assert not user.app.current_theme.dark


@pytest.mark.parametrize("content", [b"", b"[1]", b'{"filters": 3}', b"\xff", b'{"version": 2}'])
def test_preferences_that_are_damaged_or_newer_do_no_harm(own_folder, content):
    file = own_folder / "state" / "tui.json"
    file.parent.mkdir()
    file.write_bytes(content)
    Preferences.load().remember("owen")
    assert Preferences.load().filters == ([] if b"2" in content else ["owen"])


@in_a_loop
async def test_only_this_device_and_by_this_field():
    async with viewing(FAULTY, size=LARGE) as user:
        user.type(":49<enter>d")
        await shows_exactly(user, "owen && address in {16..23}")
        await user.sees("─ Frame 49 ")
        await user.clicks("Request flag")
        user.type("F")
        await shows_exactly(user, "owen && address in {16..23} && owen.request_flag == false")
        user.type("f")
        await shows_exactly(user, "owen.request_flag == false")


@in_a_loop
async def test_the_first_filter_hides_frames_but_drops_none():
    async with viewing(FAULTY, filter_text="dibus") as user:
        await shows_exactly(user, "dibus")
        await user.does(":1<enter>", "The filter hid frame 1", "\n▌.*Read dev")
        await user.does("/number > 9999<enter>", "No frame matches")


@in_a_loop
async def test_pasted_text_is_never_taken_for_keys_or_escape_codes():
    async with viewing(FAULTY) as user:
        user.app.post_message(events.Paste("q"))
        user.type("/")
        user.app.post_message(events.Paste('summary contains\n"\x1b[2J"'))
        await user.sees(r'summary contains "\\x1b\[2J"')


@in_a_loop
async def test_keys_work_in_the_russian_layout():
    async with viewing(FAULTY) as user:
        await user.does("к", "─ Frame 3 ")
        await user.leaves_by("й")


@in_a_loop
async def test_the_mouse_opens_the_filter_completes_it_and_leaves_it():
    async with viewing(FAULTY) as user:
        await user.clicks("press /")
        await user.sees("Complete")
        user.type("owen.")
        await user.clicks("owen.hash", times=2)
        await user.sees(r"Filter ✔ owen\.hash ")
        await user.clicks("Devices")
        await user.sees("Asked")
        await user.does("1", "press /")
