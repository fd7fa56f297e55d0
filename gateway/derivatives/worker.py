"""Worker processes that read users' files, under limits of time and memory.

A library that crashes or hangs there costs one answer. Workers are shared by the whole process,
start when first needed, and end when they have been idle for a minute or their parent has gone.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from gateway.derivatives.model import DerivativeError, Limits
from gateway.system.processes import start_python, usable_cores
from gateway.system.turns import Turns

T = TypeVar("T")

_IDLE_SECONDS = 60
_NO_MEMORY = "It needs more than {} MB of memory. The setting derivative_memory allows more."

# Two more than background work takes, so that a reader need not wait behind it.
_room = Turns("derivatives", usable_cores() + 2)
_lock = threading.Lock()
_idle: dict[Limits, list["_Worker"]] = defaultdict(list)


def in_worker(limits: Limits, task: Callable[..., T], *arguments: Any) -> T:
    """`task(*arguments)`, in a worker. Whatever goes wrong there is a `DerivativeError`."""
    with _room:
        worker = _take(limits)
        try:
            result, problem = worker.ask(task, arguments)
        except BaseException:
            worker.end()
            raise
        with _lock:
            _idle[limits].append(worker)
    if problem:
        raise DerivativeError(problem)
    return result  # type: ignore[no-any-return]


def _take(limits: Limits) -> "_Worker":
    """The one used last, which is likeliest to have the same file open."""
    with _lock:
        waiting = _idle[limits]
        for worker in [each for each in waiting if not each.is_ready()]:
            waiting.remove(worker)
            worker.end()
        return waiting.pop() if waiting else _Worker(limits)


class _Worker:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._process = start_python("-m", __name__, *map(str, limits), stdout=subprocess.PIPE)
        self._used = time.monotonic()

    def is_ready(self) -> bool:
        return self._process.poll() is None and time.monotonic() - self._used < _IDLE_SECONDS - 10

    def ask(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, str]:
        assert self._process.stdin and self._process.stdout
        try:
            _send((task, arguments), self._process.stdin)
            answer: tuple[Any, str] = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.end()
            raise DerivativeError(self._cause_of_death()) from None
        self._used = time.monotonic()
        return answer

    def end(self) -> None:
        if self._process.returncode is None and sys.platform != "win32":
            with suppress(OSError):  # With it go the programs that it has started.
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        with suppress(OSError, ValueError):
            self._process.communicate()

    def _cause_of_death(self) -> str:
        if sys.platform != "win32" and self._process.returncode == -signal.SIGALRM:
            return (
                f"It took more than {self._limits.seconds} seconds to read. "
                "The setting derivative_seconds allows more."
            )
        return (
            "The program that reads it crashed. It may be damaged, or need more than the "
            f"{self._limits.megabytes} MB that the setting derivative_memory allows."
        )


def _send(message: object, stream: IO[bytes]) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def _end_after(seconds: int) -> None:
    """With no handler, the signal ends even a process that is stuck inside a library."""
    if sys.platform != "win32":
        signal.alarm(seconds)


def _confine(limits: Limits) -> None:
    if sys.platform == "win32":
        return
    import resource

    os.nice(5)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    # A service manager signals every process, and that must not be taken for the file's fault.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    for kind, most in ((resource.RLIMIT_AS, limits.megabytes << 20), (resource.RLIMIT_CORE, 0)):
        with suppress(ValueError, OSError):  # A stricter limit holds already.
            resource.setrlimit(kind, (most, most))


def _serve(limits: Limits) -> None:
    _confine(limits)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not mix with the answers.
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            _end_after(_IDLE_SECONDS)
            task, arguments = pickle.load(sys.stdin.buffer)
            _end_after(limits.seconds)
            try:
                answer = task(*arguments), ""
            except DerivativeError as error:
                answer = None, str(error)
            except MemoryError:
                answer = None, _NO_MEMORY.format(limits.megabytes)
            except Exception as error:
                # A library's own message may name paths on this machine.
                answer = None, f"It is damaged, or of an unusual kind ({type(error).__name__})."
            _send(answer, answers)
    os._exit(0)


if __name__ == "__main__":
    _serve(Limits(*map(int, sys.argv[1:])))
