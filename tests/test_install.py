"""The package as a user gets it: installed away from the checkout."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support import ROOT, program, unavailable


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_wheel(folder):
    # By way of the source archive, so that it is known to be complete too.
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def from_git(folder):
    program("git")
    if not (ROOT / ".git").exists():
        unavailable("a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("package", [from_wheel, from_git])
def test_it_runs_when_installed_outside_the_checkout(tmp_path, package):
    home = tmp_path / "environment"
    run(sys.executable, "-m", "venv", "--without-pip", home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    scripts = Path(paths["scripts"])
    python = scripts / Path(sys.executable).name
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", package(tmp_path))
    # The libraries are borrowed, but not the link to the checkout that lies among them.
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"), "utf-8")
    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": ""}}

    assert str(home) in run(python, "-c", "import sniffer; print(sniffer.__file__)", **away)
    bustap = scripts / "bustap"
    run(bustap, "simulate", "-c", 60, "-w", "bus.pcapng", **away)
    assert "supply temperature" in run(bustap, "decode", "bus.pcapng", **away)
    assert "<html" in run(bustap, "report", "bus.pcapng", "--format", "html", **away)
    run(bustap, "wireshark", "generate", "-o", "bustap.lua", **away)
    assert (tmp_path / "bustap.lua").stat().st_size > 50_000
    installed = {path.relative_to(paths["purelib"]) for path in Path(paths["purelib"]).rglob("*")}
    for pattern in ("*.tcss", "*.toml", "*.lua"):
        for name in ("dissectors", "sniffer"):
            assert {path.relative_to(ROOT) for path in (ROOT / name).rglob(pattern)} <= installed
