"""The gateway's commands as real processes."""

import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

import pytest

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

_PATIENCE = 90

# Real SIGKILL, at a moment that is the same on a fast machine and a slow one.
_DIE_AT_STATEMENT = """
import itertools, os, sqlalchemy
from gateway.store.engines import SqliteReaders
met = itertools.count(1)
@sqlalchemy.event.listens_for(sqlalchemy.Engine, "after_cursor_execute")
def count(connection, cursor, statement, *_):
    if {text!r} in statement and next(met) == {number}:
        os.kill(os.getpid(), 9)
def fetch(readers, statement, parameters, fetch=SqliteReaders.fetch):
    rows = fetch(readers, statement, parameters)
    count(None, None, statement)
    return rows
SqliteReaders.fetch = fetch
"""


def dying_at(text, number=1):
    """A prelude that kills the process after the `number`th SQL statement that holds `text`."""
    return _DIE_AT_STATEMENT.format(text=text, number=number)


def with_room_for(size):
    """A prelude that lets no file grow past `size` bytes, in the process or its children."""
    return f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"


def until(condition, *processes):
    """The first true value of `condition`, for which the processes must stay alive."""
    deadline = time.monotonic() + _PATIENCE
    while not (value := condition()):
        for process in processes:
            assert process.poll() is None or condition(), process.output()
        assert time.monotonic() < deadline, [process.output() for process in processes]
        time.sleep(0.01)
    return value


class Command(subprocess.Popen):
    def __init__(self, line, log, **options):
        super().__init__(line, stdout=log, stderr=log, cwd=Path(__file__).parents[3], **options)
        self._log = log

    def output(self):
        self._log.seek(0)
        return self._log.read().decode(errors="replace")

    def address(self):
        """Where `serve` listens, once it does."""
        return until(lambda: re.search(r" at (http://\S+)/ ", self.output()), self)[1]

    def ends_with(self, status):
        """What it wrote, in which there must be no traceback."""
        assert self.wait(_PATIENCE) == status, self.output()
        assert not re.search("Traceback|Fatal Python|panicked", self.output()), self.output()
        return self.output()


@contextmanager
def started(home, *arguments, prelude="", **options):
    script = f"{prelude}\nfrom gateway.cli import main; main()"
    line = [sys.executable, "-c", script, "--home", home, *map(str, arguments)]
    with TemporaryFile("a+b", buffering=0) as log, Command(line, log, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def run(home, *arguments, status=0, prelude=""):
    with started(home, *arguments, prelude=prelude) as process:
        return process.ends_with(status)
