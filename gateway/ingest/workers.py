"""Running a task over batches on every core, in order, in bounded memory.

Workers are plain child processes that speak pickle over their standard streams. Unlike those of
`multiprocessing` they do not import the caller's main module, and they end as soon as their
parent does, however it dies.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from typing import IO, Any, Generic, TypeVar

from gateway.tuning import tune_process
from schemas import GatewayError, Item

B = TypeVar("B")
R = TypeVar("R")

Task = Callable[[Sequence[Item]], R]
"""Must be picklable; it is sent to each worker once."""

# Starting processes costs more than it saves on a small job.
_ITEMS_BEFORE_WORKERS = 2000
_MOST_PROCESSES = 8


def in_order(
    task: Task[R],
    batches: Iterable[B],
    items_of: Callable[[B], Sequence[Item]],
    processes: int = 0,
) -> Generator[tuple[B, R], None, None]:
    """Each batch with what `task` makes of its items.

    `batches` is drawn in a thread of its own, a few ahead, so a batch that is slow to come never
    holds up those before it. If it raises, all that came before is given out first.
    """
    processes = processes or min(_cores(), _MOST_PROCESSES)
    with closing(_Workers(task, processes)) as workers:
        started = ((batch, workers.submit(items_of(batch))) for batch in batches)
        for batch, result in _ahead(started, processes + 1):
            yield batch, result()


def _cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _ahead(source: Iterator[B], depth: int) -> Iterator[B]:
    ready: queue.Queue[list[B] | BaseException] = queue.Queue(depth)
    abandoned = threading.Event()

    def draw() -> None:
        try:
            for each in source:
                ready.put([each])
                if abandoned.is_set():
                    return
            ready.put([])
        except BaseException as error:
            ready.put(error)

    threading.Thread(target=draw, name="read-ahead", daemon=True).start()
    try:
        while drawn := ready.get():
            if isinstance(drawn, BaseException):
                raise drawn
            yield drawn[0]
    finally:
        abandoned.set()
        with suppress(queue.Empty):
            while True:
                ready.get_nowait()


class _Workers(Generic[R]):
    """Threads that each wait on a child process of their own."""

    def __init__(self, task: Task[R], processes: int) -> None:
        self._task = task
        self._processes = processes
        self._submitted = 0
        self._threads = ThreadPoolExecutor(processes, "worker")
        self._children: dict[int, subprocess.Popen[bytes]] = {}

    def submit(self, items: Sequence[Item]) -> Callable[[], R]:
        """Start on `items`. The answer is a call that waits for the result."""
        self._submitted += len(items)
        if self._processes == 1 or self._submitted <= _ITEMS_BEFORE_WORKERS:
            return lambda: self._task(items)
        future: Future[R] = self._threads.submit(self._ask, items)
        return future.result

    def _ask(self, items: Sequence[Item]) -> R:
        try:
            child = self._children.get(threading.get_ident()) or self._start()
            assert child.stdin and child.stdout
            _send(items, child.stdin)
            succeeded, result = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise GatewayError(
                "A worker process died, perhaps for lack of memory. What was reported as stored "
                "is kept; run the command again, with GATEWAY_PROCESSES=1 if it recurs."
            ) from None
        if not succeeded:
            raise result
        return result  # type: ignore[no-any-return]

    def _start(self) -> "subprocess.Popen[bytes]":
        child = self._children[threading.get_ident()] = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            process_group=0,  # Ctrl-C is for the parent to handle.
        )
        assert child.stdin
        _send(self._task, child.stdin)
        return child

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            child.kill()
            with suppress(OSError):
                child.communicate()


def _send(message: object, stream: IO[bytes]) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def _serve() -> None:
    """The life of a worker process."""
    tune_process()
    if sys.platform != "win32":
        # Storing and indexing cannot be shared out, so they go first, as do a server's readers.
        os.nice(5)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        task: Task[Any] = pickle.load(requests)
        while True:
            items = pickle.load(requests)
            try:
                answer = (True, task(items))
            except Exception as error:
                answer = (False, error)
            _send(answer, answers)
    os._exit(0)  # With the parent gone, flushing on the way out would only complain.


if __name__ == "__main__":
    _serve()
