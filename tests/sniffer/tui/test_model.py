import random
import tempfile

import pytest

from sniffer.decoding import Decoding
from sniffer.errors import BustapError
from sniffer.filters import Vocabulary, compile_filter
from sniffer.session import Session
from sniffer.tui.model import phrases, spill
from sniffer.tui.model.scans import Search
from sniffer.tui.model.store import FrameStore
from sniffer.tui.widgets.plot import Plot, sparkline
from tests.support.traffic import awkward_bus, tapped
from tests.support.tui import FAULTY


@pytest.fixture(scope="module")
def frames():
    return tapped(awkward_bus(500, glitches=0.1, damaged=0.05, unanswered=0.05), "burst")


def test_frames_come_back_from_the_disk_as_they_went(frames, monkeypatch):
    monkeypatch.setattr(spill, "KEPT_IN_MEMORY", 10_000)
    store, dice, done = FrameStore(), random.Random(1), 0
    while done < len(frames):
        store.extend(frames[done : (done := done + dice.randint(1, 200))])
        assert store.get(store.count).raw == frames[store.count - 1].raw
    replies = {frame.reply_to: frame.number for frame in reversed(frames)}
    for frame in dice.sample(frames, len(frames)):
        back = store.get(frame.number)
        assert (back.record, back.as_dict()) == (frame.record, frame.as_dict())
        assert store.reply_to(frame.number) == replies.get(frame.number)
    store.close()


def test_without_a_temporary_folder_it_says_so_and_keeps_all(frames, monkeypatch, tmp_path):
    monkeypatch.setattr(spill, "KEPT_IN_MEMORY", 10_000)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    store = FrameStore()
    with pytest.raises(BustapError, match="TMPDIR"):
        store.extend(frames)
    assert [store.get(frame.number).raw for frame in frames] == [frame.raw for frame in frames]


def test_a_filter_made_from_any_field_matches_its_own_frame(frames):
    def nodes(node):
        return [node, *(each for child in node.children for each in nodes(child))]

    vocabulary, tried = Vocabulary(Decoding()), 0
    with Session([str(FAULTY)]) as session:
        for frame in [*session, *frames]:
            for node in nodes(frame.tree()):
                if text := phrases.for_field(vocabulary, node):
                    tried += 1
                    assert compile_filter(text, vocabulary)(frame), text
    assert tried > 5000


def test_a_search_finds_the_nearest_match_round_the_end():
    dice = random.Random(1)
    for _ in range(300):
        numbers = sorted(dice.sample(range(1, 30), dice.randrange(10)))
        matches = [number for number in numbers if dice.random() < 0.3]
        start, backward = dice.randrange(31), dice.random() < 0.5
        search = Search(numbers, start, backward, matches.__contains__)
        list(search.steps())
        ahead = [n for n in matches if (n < start if backward else n > start)]
        assert search.found == (max if backward else min)(ahead or matches, default=None)
        assert search.wrapped == bool(matches and not ahead)


@pytest.mark.parametrize(
    "values", [[5], [2, 2], [-1.7e308, 1.7e308], [0, 5e-324], [1e9, 1e9 + 0.01], [3, -4, 8]]
)
def test_any_numbers_can_be_plotted(values):
    plot, points = Plot(), tuple(enumerate(values))
    plot.show("", points)
    for size in [(80, 10), (5, 3), (1, 1)]:
        text = "".join(text for line in plot.draw(*size) for text, _ in line)
        assert any("⠁" <= each <= "⣿" for each in text) == (size != (1, 1))
    assert len(sparkline(points, 8)) == 8 * (len(set(values)) > 1)


@pytest.mark.parametrize("place", [0, 41, 99])
def test_a_sparkline_keeps_a_single_spike(place):
    line = sparkline(tuple((time, float(time == place)) for time in range(100)), 8)
    assert len(line.replace("⣀", "")) == 1
