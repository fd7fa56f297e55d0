"""Deposited files through waitress: taken in on the asset disk, and sent out by the kernel."""

import copy
import os
from collections.abc import Mapping
from contextlib import suppress
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any, NamedTuple

from flask import Flask
from waitress.buffers import FileBasedBuffer, ReadOnlyFileBasedBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import WSGITask
from waitress.utilities import Error
from werkzeug.exceptions import HTTPException

from gateway.access.policy import current_policy
from gateway.web.guard.authentication import identify
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


class _NoRoom(Error):
    code = 507
    reason = "Insufficient Storage"


class _Span(NamedTuple):
    descriptor: int
    start: int
    length: int


class _SentFile(ReadOnlyFileBasedBuffer):
    """Hands the channel a place in the file instead of its bytes."""

    def get(self, numbytes: int = -1, skip: bool = False) -> Any:
        if hasattr(os, "sendfile") and not skip:
            with suppress(OSError, AttributeError):
                return _Span(self.file.fileno(), self.file.tell(), min(numbytes, self.remain))
        return super().get(numbytes, skip)


class _Task(WSGITask):
    def get_environment(self) -> Any:
        environ: Any = super().get_environment()
        environ["wsgi.file_wrapper"] = _SentFile
        return environ


def channel_class(app: Flask) -> type[HTTPChannel]:
    """Waitress stores a whole body before the application sees who sent it.

    So the limit for files is granted here, from the headers, and only to those who may edit.
    """
    gateway: Gateway = app.extensions["gateway"]

    class Parser(HTTPRequestParser):
        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            is_large = self.chunked or self.content_length > self.adj.inbuf_overflow
            if header_plus.startswith(b"PUT ") and is_large and _may_edit(app, self.headers):
                self.adj = copy.copy(self.adj)
                largest = max(gateway.settings.file_bytes + 1, self.adj.max_request_body_size)
                self.adj.max_request_body_size = largest
                # The usual folder for temporary files is often small, or held in memory.
                with suppress(OSError, GatewayError):
                    spool: Any = self.body_rcv
                    spool.buf = _spool(gateway)

        def received(self, data: bytes) -> int:
            try:
                return super().received(data)
            except OSError as error:
                self.error = _NoRoom(f"The request could not be stored: {error.strerror}.")
                self.completed = True
                return len(data)

        def close(self) -> None:
            with suppress(OSError):
                super().close()

    class Channel(HTTPChannel):
        parser_class = Parser
        task_class = _Task

        def send(self, data: Any, do_close: bool = True) -> int:
            if not isinstance(data, _Span):
                return super().send(data, do_close)
            try:
                if sent := os.sendfile(self.socket.fileno() if self.socket else -1, *data):
                    return sent
            except BlockingIOError:
                return 0
            except ConnectionError:
                pass
            # The reader has gone, or the file was cut short.
            if do_close:
                self.handle_close()
            return 0

        def handle_close(self) -> None:
            # Gives the room of a broken upload back at once.
            if self.request:
                self.request.close()
            super().handle_close()

    return Channel


def _spool(gateway: "Gateway") -> FileBasedBuffer:
    folder = gateway.assets.storage.incoming
    folder.mkdir(parents=True, exist_ok=True)
    file: Any = TemporaryFile(dir=folder)  # noqa: SIM115 (waitress closes it with the request)
    return FileBasedBuffer(file)


def _may_edit(app: Flask, headers: Mapping[str, str]) -> bool:
    credentials = {f"HTTP_{name}": headers.get(name, "") for name in ("AUTHORIZATION", "COOKIE")}
    with suppress(HTTPException, GatewayError), app.test_request_context(environ_base=credentials):
        identity = identify(current_policy(app.extensions["gateway"]))
        return identity.account is not None and identity.may("edit")
    return False
