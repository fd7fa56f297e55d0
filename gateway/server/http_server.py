"""The production web server."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from waitress import wasyncore
from waitress.server import create_server

from gateway.publishing.read_ahead import ReadAhead
from gateway.publishing.rendering import render
from gateway.server.large_bodies import channel_class
from gateway.server.siblings import Doorman, Siblings
from gateway.system.processes import Pool, usable_cores
from gateway.web import create_app
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


log = logging.getLogger(__name__)

_POLL_SECONDS = 0.2
_A_MOMENT = 0.002

# By default waitress spools any response over 1 MB through a file, and an OAI-PMH page is larger.
BUFFERS: dict[str, Any] = {"outbuf_overflow": 16 * 1024 * 1024}


@contextmanager
def serving(
    gateway: "Gateway", listener: socket.socket | None = None, siblings: Siblings | None = None
) -> Iterator[str]:
    """Answer requests for the length of the block, and give the address that is listened on.

    At the end no new connection is taken, and requests under way are finished. One of several
    processes is given the `listener` that it shares with its `siblings`.
    """
    settings = gateway.settings
    app = create_app(gateway)
    renderers = app.extensions["renderers"] = Pool(render, _renderers(gateway, siblings))
    read_ahead = app.extensions["read_ahead"] = ReadAhead()
    listener = listener or listen(settings.host, settings.port)
    if siblings:
        app.extensions["traffic"].add_up(siblings.folder, siblings.pids)
    channels: dict[int, Any] = {}
    server: Any = create_server(
        app,
        map=channels,
        sockets=[listener],
        threads=settings.threads,
        ident="oai-gateway",
        connection_limit=500,
        max_request_body_size=max(settings.upload_bytes, settings.request_bytes) + 1,
        # Forwarded headers are the application's to judge.
        clear_untrusted_proxy_headers=False,
        recv_bytes=65536,
        **BUFFERS,
    )
    server.channel_class = channel_class(app)
    # A short queue is ordinary under load, and would fill the log.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    stopping = threading.Event()
    doorman = Doorman(server, siblings) if siblings else None
    loop = threading.Thread(target=_run, args=(server, channels, stopping, doorman), daemon=True)
    address = address_of(listener)
    loop.start()
    try:
        yield address
    finally:
        stopping.set()
        server.pull_trigger()
        loop.join(settings.shutdown_seconds)
        if loop.is_alive():
            log.warning("Requests that outlasted shutdown_seconds are cut off.")
        read_ahead.close()
        renderers.close()


def web_processes(gateway: "Gateway") -> int:
    """How many `gateway serve` runs. Several need `fork`, and signals, which reach one thread."""
    may_fork = hasattr(os, "fork") and threading.current_thread() is threading.main_thread()
    return (gateway.settings.web_processes or usable_cores()) if may_fork else 1


def _renderers(gateway: "Gateway", siblings: Siblings | None) -> int:
    """This process's share, but two if there are as many: a harvester stays with one process."""
    total = gateway.settings.processes or usable_cores()
    return max(total // siblings.count, min(total, 2)) if siblings else total


def _run(
    server: Any, channels: dict[int, Any], stopping: threading.Event, doorman: Doorman | None
) -> None:
    def poll(seconds: float) -> None:
        wasyncore.loop(seconds, use_poll=True, map=channels, count=1)

    while not stopping.is_set():
        poll(_A_MOMENT if doorman and doorman.is_giving_way else _POLL_SECONDS)
    poll(0)
    # Refused at once, a proxy tries another node; left in the backlog, it would wait for nothing.
    wasyncore.dispatcher.close(server)
    while server.active_channels:
        poll(0.01)
        for channel in list(server.active_channels.values()):
            if not (channel.request or channel.requests or channel.total_outbufs_len):
                channel.handle_close()
    server.task_dispatcher.shutdown()
    wasyncore.close_all(channels)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise GatewayError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --host or --port."
        ) from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
