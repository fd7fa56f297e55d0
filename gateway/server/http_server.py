"""The production web server."""

import logging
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
from gateway.system.processes import Pool
from gateway.web import create_app
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


log = logging.getLogger(__name__)

_POLL_SECONDS = 0.2

# By default waitress spools any response over 1 MB through a file, and an OAI-PMH page is larger.
BUFFERS: dict[str, Any] = {"outbuf_overflow": 16 * 1024 * 1024}


@contextmanager
def serving(gateway: "Gateway") -> Iterator[str]:
    """Answer requests for the length of the block, and give the address that is listened on.

    At the end no new connection is taken, and requests under way are finished.
    """
    settings = gateway.settings
    app = create_app(gateway)
    renderers = app.extensions["renderers"] = Pool(render, settings.processes)
    read_ahead = app.extensions["read_ahead"] = ReadAhead()
    listener = _listen(settings.host, settings.port)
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
    loop = threading.Thread(target=_run, args=(server, channels, stopping), daemon=True)
    loop.start()
    try:
        yield _address(listener)
    finally:
        stopping.set()
        server.pull_trigger()
        loop.join(settings.shutdown_seconds)
        if loop.is_alive():
            log.warning("Requests that outlasted shutdown_seconds are cut off.")
        read_ahead.close()
        renderers.close()


def _run(server: Any, channels: dict[int, Any], stopping: threading.Event) -> None:
    def poll(seconds: float) -> None:
        wasyncore.loop(seconds, use_poll=True, map=channels, count=1)

    while not stopping.is_set():
        poll(_POLL_SECONDS)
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


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise GatewayError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --host or --port."
        ) from None


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
