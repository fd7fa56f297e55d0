"""Running the programs that are compared, each in processes of its own."""

import compileall
import re
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.resources import files
from tempfile import TemporaryFile

import psutil

GATEWAY = (sys.executable, "-m", "gateway")
PEER = (sys.executable, "-m", "benchmarks.peers")


@dataclass(frozen=True, slots=True)
class Timing:
    seconds: float
    peak_bytes: int
    """The most memory that the process and its children held together, mapped files aside."""
    output: str


def compile_as_installed() -> None:
    """pip has compiled the peers, while a checkout may be compiled anew at each start."""
    for package in ("schemas", "crosswalks", "harvester", "provider", "gateway"):
        compileall.compile_dir(str(files(package)), quiet=2)


def timed(*command: object) -> Timing:
    """Run a command from start to end, start-up included."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [str(part) for part in command], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )
    with peak_memory(process.pid) as peak:
        output, messages = process.communicate()
    if process.returncode:
        raise RuntimeError(f"{command} ended with status {process.returncode}:\n{messages}")
    return Timing(time.perf_counter() - start, peak(), output + messages)


@contextmanager
def peak_memory(pid: int) -> Iterator[Callable[[], int]]:
    """Watch a process during the block. Gives a function for the most that it has held."""
    samples, ended = [0], threading.Event()

    def watch() -> None:
        while not ended.wait(0.5):
            samples.append(_memory(pid))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield lambda: max(samples)
    finally:
        ended.set()


def _memory(pid: int) -> int:
    total = 0
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            memory = process.memory_info()
            total += memory.rss - getattr(memory, "shared", 0)
    return total


@contextmanager
def server(*command: object) -> Iterator[str]:
    """Run a server for the length of the block, and give the loopback address that it prints."""
    with TemporaryFile() as log:
        process = subprocess.Popen([str(part) for part in command], stdout=log, stderr=log)
        try:
            while process.poll() is None:
                time.sleep(0.2)
                log.seek(0)
                if address := re.search(rb"http://127\.0\.0\.1:\d+", log.read()):
                    yield address[0].decode()
                    return
            log.seek(0)
            raise RuntimeError(f"{command} did not start:\n{log.read().decode()}")
        finally:
            process.terminate()
            process.wait()
