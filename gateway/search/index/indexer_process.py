"""Indexing beside a long import or harvest, in a process of its own.

In a thread it would compete with the importer for the interpreter. The process is only a head
start: whatever it leaves undone, `catch_up` does afterwards.
"""

import json
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gateway.catalogue.base import Catalogue
from gateway.search.index.directory import Folder
from gateway.search.index.indexer import LONG_JOB, Indexer
from gateway.system.processes import start_python
from gateway.system.tuning import tune_process
from schemas import GatewayError

_LOOK_SECONDS = 0.1
_IDLE_SECONDS = 1.5


@contextmanager
def following(catalogue: Catalogue) -> Iterator[None]:
    """Index what the block stores while it runs, if it turns out to store much."""
    ended = threading.Event()
    start = catalogue.store.changes.state().change
    watcher = threading.Thread(target=_watch, args=(catalogue, start, ended), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()


def _watch(catalogue: Catalogue, start: int, ended: threading.Event) -> None:
    with suppress(GatewayError, OSError):
        while not ended.wait(_LOOK_SECONDS):
            if catalogue.store.changes.state().change - start >= LONG_JOB:
                _run_child(catalogue, ended)


def _run_child(catalogue: Catalogue, ended: threading.Event) -> None:
    settings = {
        name: getattr(catalogue.settings, name) for name in ("database_url", "index_memory")
    }
    program = f"import {__name__} as child; child.main()"
    with start_python("-c", program) as child:
        assert child.stdin
        child.stdin.write(json.dumps([str(catalogue.home), settings]).encode() + b"\n")
        child.stdin.flush()
        ended.wait()


def main() -> None:
    """The life of the child: follow the store until standard input closes."""
    tune_process()
    home, settings = json.loads(sys.stdin.buffer.readline())
    ended = threading.Event()

    def await_end() -> None:
        sys.stdin.buffer.read()
        ended.set()

    threading.Thread(target=await_end, daemon=True).start()
    # The parent meets the same trouble when it catches up, and reports it.
    with suppress(GatewayError), Catalogue(home, **settings) as catalogue:
        _follow(catalogue, ended)
    os._exit(0)


def _follow(catalogue: Catalogue, ended: threading.Event) -> None:
    indexer = Indexer(catalogue, Folder(catalogue.home / "index"), threading.Event())
    changes = catalogue.store.changes

    final: int | None = None

    def more_is_coming(reached: int) -> bool:
        nonlocal final
        deadline = time.monotonic() + _IDLE_SECONDS
        while not ended.is_set() and time.monotonic() < deadline:
            if changes.state().change > reached:
                return True
            ended.wait(_LOOK_SECONDS)
        if ended.is_set() and final is None:
            final = changes.state().change  # Or another's import could keep this one from ending.
        return reached < (final or 0)

    is_last = False
    while not is_last:
        is_last = ended.is_set()
        if indexer.sound_position() is None:
            indexer.rebuild(unless_sound=True)
        indexer.write(changes.state().change, more_is_coming)
        ended.wait(_LOOK_SECONDS)
