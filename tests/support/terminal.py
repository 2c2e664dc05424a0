"""The real command on a real pseudo-terminal, as a user's shell would start it. POSIX only."""

import os
import re
import select
import struct
import subprocess
import time

from tests.support import BUSTAP
from tests.support.live import DEADLINE

_CONTROL = re.compile(rb"\x1b\[[0-9;?<>=]*[ -/]*[@-~]")


class Terminal:
    """`output` is all that the command wrote since the last key."""

    def __init__(self, *args, size=(160, 50), stdin=None, env=None, controlling=True):
        """Unless `controlling`, hanging up sends the command no signal."""
        import fcntl
        import termios

        self.master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
        settings = {"TERM": "xterm-256color", "COLUMNS": str(size[0]), "LINES": str(size[1])}
        self.output = b""
        self.process = subprocess.Popen(
            [*BUSTAP, *map(str, args)],
            stdin=slave if stdin is None else stdin,
            stdout=slave,
            stderr=slave,
            env=os.environ | settings | (env or {}),
            start_new_session=True,
            preexec_fn=lambda: controlling and fcntl.ioctl(1, termios.TIOCSCTTY, 0),
        )
        os.close(slave)

    @property
    def text(self):
        return _CONTROL.sub(b"", self.output).decode(errors="replace")

    def type(self, keys):
        self.output = b""
        os.write(self.master, keys.encode())

    def read(self, timeout):
        """False once the command has let go of the terminal."""
        if select.select([self.master], [], [], timeout)[0]:
            try:
                data = os.read(self.master, 1 << 20)
            except OSError:
                return False
            self.output += data
            return bool(data)
        return True

    def idle(self, seconds):
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0 and self.read(left):
            pass

    def expect(self, pattern):
        until = time.monotonic() + DEADLINE
        while not (match := re.search(pattern, self.text)):
            assert time.monotonic() < until and self.read(1), f"no {pattern}: {self.text[-3000:]}"
        return match

    def finish(self):
        """The exit status."""
        until = time.monotonic() + DEADLINE
        while self.master is not None and self.read(1):
            assert time.monotonic() < until, self.text[-3000:]
        assert "Traceback" not in self.text, self.text
        return self.process.wait(DEADLINE)

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
            self.master = None

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.hang_up()
        self.process.wait()
