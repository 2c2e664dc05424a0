from serial.tools.list_ports_common import ListPortInfo

from sniffer.cli.main import main
from sniffer.sources.live import ports
from tests.support import posix_only, run_bustap


def test_it_runs_on_this_machine():
    done = run_bustap("ports")
    assert done.returncode == 0
    assert done.stdout or "no serial ports" in done.stderr


@posix_only
def test_adapters_come_first_with_stable_names_and_escaped_text(monkeypatch, tmp_path, capsys):
    adapter = ListPortInfo("/dev/ttyUSB77")
    adapter.description, adapter.serial_number = "FT232R\x1b[2J", "A10K"
    adapter.vid, adapter.pid = 0x0403, 0x6001
    (tmp_path / "usb-FTDI").symlink_to("/dev/ttyUSB77")
    monkeypatch.setattr(ports, "comports", lambda: [ListPortInfo("/dev/ttyS77"), adapter])
    monkeypatch.setattr(ports, "_STABLE_FOLDERS", [tmp_path, tmp_path / "missing"])
    assert main(["ports"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        r"/dev/ttyUSB77  FT232R\x1b[2J, USB 0403:6001, serial number A10K",
        f"               stable name: {tmp_path}/usb-FTDI",
        "/dev/ttyS77",
    ]
