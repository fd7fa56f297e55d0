"""Child processes that each run one task again and again, so that work can use every core.

They speak pickle over their standard streams. Unlike those of `multiprocessing` they do not import
the caller's main module, and they end as soon as their parent does, however it dies.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any, Generic, TypeVar

from gateway.system.tuning import tune_process
from schemas import GatewayError

A = TypeVar("A")
R = TypeVar("R")

_MOST_PROCESSES = 8
# Linux's usual ceiling. With its default, a page of records passes in some fifty turns.
_PIPE_BYTES = 1024 * 1024


class ProcessError(GatewayError):
    """A child process died."""


def start_python(*arguments: str, stdout: int | None = None) -> "subprocess.Popen[bytes]":
    """A Python that imports what this one does, and reads from a pipe."""
    path = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return subprocess.Popen(
        [sys.executable, "-P", *arguments],
        stdin=subprocess.PIPE,
        stdout=stdout,
        pipesize=_PIPE_BYTES,
        env={**os.environ, **path},
        process_group=0,  # Ctrl-C is for the parent to handle.
    )


class Pool(Generic[A, R]):
    """Threads that each wait on a child of their own, which is started when first needed.

    `task` must be picklable, and is sent to each child once. A `size` of 0 is one a core.
    """

    def __init__(self, task: Callable[[A], R], size: int = 0) -> None:
        self.size = size or usable_cores()
        self._task = task
        self._threads = ThreadPoolExecutor(self.size, "pool")
        self._children: dict[int, subprocess.Popen[bytes]] = {}

    def submit(self, argument: A) -> Future[R]:
        return self._threads.submit(self._ask, argument)

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
        for thread in list(self._children):
            self._end(thread)

    def _ask(self, argument: A) -> R:
        thread = threading.get_ident()
        try:
            child = self._children.get(thread) or self._start(thread)
            assert child.stdin and child.stdout
            _send(argument, child.stdin)
            answer: tuple[R, Exception | None] = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._end(thread)
            raise ProcessError(
                "A worker process died, perhaps for lack of memory. What was reported as stored "
                "is kept; run the command again, with GATEWAY_PROCESSES=1 if it recurs."
            ) from None
        result, error = answer
        if error:
            raise error
        return result

    def _start(self, thread: int) -> "subprocess.Popen[bytes]":
        child = self._children[thread] = start_python("-m", __name__, stdout=subprocess.PIPE)
        assert child.stdin
        _send(self._task, child.stdin)
        return child

    def _end(self, thread: int) -> None:
        if child := self._children.pop(thread, None):
            child.kill()
            with suppress(OSError):
                child.communicate()


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(cores, _MOST_PROCESSES)


def _send(message: object, stream: IO[bytes]) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def _serve() -> None:
    """The life of a child."""
    tune_process()
    if sys.platform != "win32":
        # Storing and indexing cannot be shared out, so they go first, as do a server's readers.
        os.nice(5)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        task: Callable[[Any], Any] = pickle.load(requests)
        while True:
            argument = pickle.load(requests)
            try:
                answer: tuple[Any, Exception | None] = (task(argument), None)
            except Exception as error:
                answer = (None, error)
            _send(answer, answers)
    os._exit(0)  # With the parent gone, flushing on the way out would only complain.


if __name__ == "__main__":
    _serve()
