import pytest

from sniffer.tui.model import preferences


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(preferences, "user_state_path", lambda *_, **__: tmp_path / "state")
    return tmp_path
