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
from typing import TYPE_CHECKING

from gateway.processes import start_python
from gateway.search.folder import Folder
from gateway.search.writing import LONG_JOB, Indexer
from gateway.tuning import FOR_INDEXING, tune_process
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


_LOOK_SECONDS = 0.1
_IDLE_SECONDS = 1.5


@contextmanager
def following(gateway: "Gateway") -> Iterator[None]:
    """Index what the block stores while it runs, if it turns out to store much."""
    ended = threading.Event()
    start = gateway.store.changes.state().change
    watcher = threading.Thread(target=_watch, args=(gateway, start, ended), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()


def _watch(gateway: "Gateway", start: int, ended: threading.Event) -> None:
    with suppress(GatewayError, OSError):
        while not ended.wait(_LOOK_SECONDS):
            if gateway.store.changes.state().change - start >= LONG_JOB:
                _run_child(gateway, ended)


def _run_child(gateway: "Gateway", ended: threading.Event) -> None:
    settings = {name: getattr(gateway.settings, name) for name in ("database_url", "index_memory")}
    program = f"import {__name__} as follower; follower.main()"
    with start_python("-c", program, defaults=FOR_INDEXING) as child:
        assert child.stdin
        child.stdin.write(json.dumps([str(gateway.home), settings]).encode() + b"\n")
        child.stdin.flush()
        ended.wait()


def main() -> None:
    """The life of the child: follow the store until standard input closes."""
    from gateway.application import Gateway

    tune_process()
    home, settings = json.loads(sys.stdin.buffer.readline())
    ended = threading.Event()

    def await_end() -> None:
        sys.stdin.buffer.read()
        ended.set()

    threading.Thread(target=await_end, daemon=True).start()
    # The parent meets the same trouble when it catches up, and reports it.
    with suppress(GatewayError), Gateway(home, **settings) as gateway:
        _follow(gateway, ended)
    os._exit(0)


def _follow(gateway: "Gateway", ended: threading.Event) -> None:
    indexer = Indexer(gateway, Folder(gateway.home / "index"), threading.Event())
    changes = gateway.store.changes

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
