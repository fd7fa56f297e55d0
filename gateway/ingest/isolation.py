"""Reading an upload in a process of its own, so that no file can bring the server down."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from gateway.application import Gateway
from gateway.store import StoreError
from gateway.system.processes import ProcessError, start_python
from gateway.system.tuning import tune_process
from schemas import GatewayError

R = TypeVar("R")

Tell = Callable[[Any], None]
Task = Callable[[Gateway, threading.Event, Tell], R]
"""Takes the home, an event that asks it to stop, and a way to report progress."""

_LOOK_EVERY = 0.1
_SECONDS_TO_STOP = 15
_ERRORS: dict[str, type[Exception]] = {
    "store": StoreError,
    "known": GatewayError,
    "unexpected": RuntimeError,
}


def isolated(
    gateway: Gateway,
    task: Task[R],
    *,
    stop: threading.Event | None = None,
    on_progress: Tell = lambda _: None,
    seconds: float = float("inf"),
) -> R:
    """What `task`, which must be picklable, gives in a child process that opens the same home.

    A child that dies, outlasts `seconds` or does not heed `stop` is a `ProcessError`.
    """
    child = start_python("-m", __name__, stdout=subprocess.PIPE)
    assert child.stdin and child.stdout
    done, deadline = threading.Event(), time.monotonic() + seconds
    watcher = threading.Thread(
        target=_watch, args=(child, stop or threading.Event(), done, deadline), daemon=True
    )
    try:
        _send((gateway.home, vars(gateway.settings), task), child.stdin)
        watcher.start()
        while (message := pickle.load(child.stdout))[0] == "progress":
            on_progress(message[1])
    except (EOFError, OSError, pickle.UnpicklingError):
        late = time.monotonic() >= deadline
        raise ProcessError(
            f"Reading the file took more than {seconds:g} s. Try a shorter part of it."
            if late
            else "The process that read the file died, for lack of memory or over something in "
            "the file. What was reported as stored is kept. Check the file, or split it."
        ) from None
    finally:
        done.set()
        child.kill()
        if watcher.ident:
            watcher.join()
        with suppress(OSError):
            child.communicate()
    if message[0] in _ERRORS:
        raise _ERRORS[message[0]](message[1])
    result: R = message[1]
    return result


def _watch(
    child: "subprocess.Popen[bytes]", stop: threading.Event, done: threading.Event, deadline: float
) -> None:
    assert child.stdin
    asked = False
    while not done.is_set():
        if stop.is_set() and not asked:
            asked, deadline = True, min(deadline, time.monotonic() + _SECONDS_TO_STOP)
            with suppress(OSError):
                _send("stop", child.stdin)
        if time.monotonic() >= deadline:
            child.kill()
        done.wait(_LOOK_EVERY)


def _send(message: object, stream: IO[bytes]) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def _listen(requests: IO[bytes], stop: threading.Event) -> None:
    """The child ends with its parent, however that dies."""
    while requests.read(1):
        stop.set()
    os._exit(1)


def _serve() -> None:
    """The life of the child."""
    tune_process()
    with suppress(OSError):  # If Linux runs out of memory, it is to end this process first.
        Path("/proc/self/oom_score_adj").write_text("1000")
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, signal.SIG_IGN)
    requests, answers, stop = sys.stdin.buffer, sys.stdout.buffer, threading.Event()
    sys.stdout = sys.stderr
    home, settings, task = pickle.load(requests)
    threading.Thread(target=_listen, args=(requests, stop), daemon=True).start()
    try:
        with Gateway(home, {}, **settings) as gateway:
            outcome = "done", task(gateway, stop, lambda news: _send(("progress", news), answers))
    except GatewayError as error:
        outcome = "store" if isinstance(error, StoreError) else "known", str(error)
    except Exception as error:
        traceback.print_exc()
        outcome = "unexpected", repr(error)
    _send(outcome, answers)
    os._exit(0)


if __name__ == "__main__":
    _serve()
