"""Several web processes behind one port, which gunicorn starts, watches and stops.

Each runs waitress, which takes in slow clients and large bodies without holding a thread. The
parent answers nothing and keeps no thread or database connection, so it is always safe to fork.
"""

import fcntl
import gc
import logging
import os
import shutil
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NoReturn

from gunicorn.arbiter import Arbiter
from gunicorn.config import Config
from gunicorn.glogging import Logger
from gunicorn.workers.base import Worker

from gateway.application import Gateway
from gateway.server.http_server import address_of, listen, serving
from gateway.server.siblings import Siblings
from gateway.server.worker import PeriodicTask, working
from gateway.system.turns import share_turns
from gateway.web import create_app
from schemas import GatewayError

log = logging.getLogger(__name__)

_STOPS = (signal.SIGINT, signal.SIGTERM)
_RETRY_SECONDS = 2


@dataclass(frozen=True)
class _Service:
    """What gunicorn calls the application: all that a web process inherits."""

    cfg: Config
    home: Path
    overrides: Mapping[str, Any]
    tasks: Sequence[PeriodicTask]
    listener: socket.socket
    siblings: Siblings
    on_stop: Callable[[], None]
    lifeline: tuple[int, int] = field(default_factory=os.pipe)
    """Only the parent keeps this pipe's writing end, so it closes however the parent dies."""


def serve_in_processes(
    gateway: Gateway,
    overrides: Mapping[str, Any],
    tasks: Sequence[PeriodicTask],
    count: int,
    on_start: Callable[[str], None],
    on_stop: Callable[[], None],
) -> NoReturn:
    """Serve until Ctrl-C or SIGTERM, then exit. Each process opens the home with `overrides`."""
    settings = gateway.settings
    # A fault is told once and plainly, and what this imports is shared by all the processes.
    create_app(gateway)
    gateway.close()
    gc.freeze()
    with listen(settings.host, settings.port) as listener, _shared_folder() as folder:
        siblings, config = Siblings(count, folder), Config()
        for name, value in {
            "workers": count,
            "worker_class": _WebProcess,
            "logger_class": _Log,
            "timeout": 0,  # Only death ends a process: one that is slow may be importing.
            "graceful_timeout": int(2 * settings.shutdown_seconds) + 10,  # Requests, then tasks.
            "control_socket_disable": True,
            "when_ready": lambda _parent: on_start(address_of(listener)),
            "pre_fork": _give_place,
            "child_exit": lambda _parent, process: siblings.vacate(process.place),
        }.items():
            config.set(name, value)
        _Parent(_Service(config, gateway.home, overrides, tasks, listener, siblings, on_stop)).run()
    raise AssertionError("gunicorn ends by SystemExit.")


@contextmanager
def _shared_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="gateway-serve-") as name:
        descriptor = os.open(name, os.O_RDONLY)
        try:
            # systemd clears old temporary files away, but not from a folder that is locked.
            fcntl.flock(descriptor, fcntl.LOCK_SH)
            yield Path(name)
        finally:
            os.close(descriptor)


def _give_place(parent: Arbiter, process: "_WebProcess") -> None:
    """A new process takes the place of the one that died, and with the first place the tasks."""
    taken = {each.place for each in parent.WORKERS.values()}
    process.place = min(set(range(parent.num_workers)) - taken)


class _Log(Logger):  # type: ignore[misc]
    """gunicorn's warnings and errors go to the gateway's log, in its format."""

    def setup(self, cfg: Config) -> None:
        self.error_log.propagate = True


class _Parent(Arbiter):  # type: ignore[misc]
    SIGNALS = _STOPS
    """Without gunicorn's signals for reloading and resizing."""

    def __init__(self, service: _Service) -> None:
        super().__init__(service)
        self.LISTENERS = [service.listener]

    def handle_term(self) -> None:
        self.app.on_stop()
        super().handle_term()

    handle_int = handle_term

    def spawn_worker(self) -> Any:
        # A signal that reached the child before it had handlers of its own would be lost.
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
        try:
            return super().spawn_worker()
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)


class _WebProcess(Worker):  # type: ignore[misc]
    app: _Service
    place: int

    def init_process(self) -> NoReturn:
        """The life of a child. It never returns, or it would clear up what is the parent's."""
        try:
            self._listen_to_parent()
            self._serve()
            os._exit(0)
        except GatewayError as error:
            log.error("A web process cannot start: %s", error)
        except BaseException:
            log.exception("A web process failed.")
        # The database may be away, and the next process would fail as soon.
        time.sleep(_RETRY_SECONDS)
        os._exit(1)

    def _listen_to_parent(self) -> None:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGTERM, self.handle_exit)
        # The parent passes Ctrl-C on as SIGTERM, and a second one as SIGQUIT.
        signal.signal(signal.SIGINT, lambda *_: None)
        signal.signal(signal.SIGQUIT, lambda *_: os._exit(0))
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
        os.close(self.app.lifeline[1])
        threading.Thread(target=self._end_with_parent, name="lifeline", daemon=True).start()

    def _end_with_parent(self) -> None:
        os.read(self.app.lifeline[0], 1)
        shutil.rmtree(self.app.siblings.folder, ignore_errors=True)
        os._exit(1)

    def _serve(self) -> None:
        service = self.app
        service.siblings.occupy(self.place)
        share_turns(service.siblings.folder)
        with (
            Gateway(service.home, **service.overrides) as gateway,
            working(gateway, service.tasks if self.place == 0 else ()),
            serving(gateway, service.listener, service.siblings),
        ):
            while self.alive:
                time.sleep(0.1)
