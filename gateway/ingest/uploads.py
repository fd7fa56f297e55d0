"""Uploaded files, kept in the store until a job has read them."""

import io
import os
import re
import time
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, BinaryIO

from gateway.store.uploads import Upload, Uploads
from schemas import GatewayError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

    from gateway.application import Gateway


CHUNK_BYTES = 1024 * 1024
KEPT_SECONDS = 24 * 3600
_GONE = "The uploaded file is no longer kept. Upload it again."


class UploadError(GatewayError):
    """An upload is empty, too large, or gone."""


def keep_upload(gateway: "Gateway", stream: IO[bytes], name: str, actor: str) -> Upload:
    """Copy `stream` into the store. Nothing is left of one that is refused or breaks off."""
    uploads, limit = gateway.store.uploads, gateway.settings.upload_bytes
    name = _file_name(name)
    upload_id, size = uploads.begin(name, actor), 0
    try:
        while chunk := _next_chunk(stream):
            if size + len(chunk) > limit:
                raise UploadError(
                    f"{name} is larger than {limit:,} bytes, the limit for uploads. Compress it, "
                    "split it, or have the setting upload_bytes raised."
                )
            uploads.append(upload_id, size, chunk)
            size += len(chunk)
        if not size:
            raise UploadError(f"{name} is empty. Check the export or the download that made it.")
        uploads.complete(upload_id, size)
    except BaseException:
        uploads.remove(upload_id)
        raise
    return find_upload(gateway, upload_id)


def find_upload(gateway: "Gateway", upload_id: str) -> Upload:
    if upload := gateway.store.uploads.find(upload_id):
        return upload
    raise UploadError(_GONE)


def open_upload(
    gateway: "Gateway", upload: Upload, on_read: Callable[[int], object] = int
) -> BinaryIO:
    """The file as a seekable stream, which holds one chunk. `on_read` takes each read's length."""
    return io.BufferedReader(_Chunks(gateway.store.uploads, upload, on_read))


def remove_upload(gateway: "Gateway", upload_id: str) -> None:
    gateway.store.uploads.remove(upload_id)


def clear_uploads(gateway: "Gateway") -> None:
    """Remove old uploads, but for those that an open job names as its argument ``upload``."""
    uploads = gateway.store.uploads
    needed = {job.arguments.get("upload") for job in gateway.store.jobs.open()}
    for upload_id in set(uploads.older_than(int(time.time()) - KEPT_SECONDS)) - needed:
        uploads.remove(upload_id)


def _file_name(sent: str) -> str:
    """Some browsers send the whole path."""
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", sent)[-1]))
    return name.strip()[-200:] or "upload"


def _next_chunk(stream: IO[bytes]) -> bytes:
    """A full chunk unless the stream ends, though a socket gives less at a time."""
    chunk = bytearray()
    while len(chunk) < CHUNK_BYTES and (part := stream.read(CHUNK_BYTES - len(chunk))):
        chunk += part
    return bytes(chunk)


class _Chunks(io.RawIOBase):
    def __init__(self, uploads: Uploads, upload: Upload, on_read: Callable[[int], object]) -> None:
        self.name = upload.name
        self._on_read = on_read
        self._uploads = uploads
        self._upload = upload
        self._position = 0
        self._start, self._chunk = -1, b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._upload.size}
        if origins[whence] + offset < 0:
            raise OSError("cannot seek before the start of a file")
        self._position = origins[whence] + offset
        return self._position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if self._position >= self._upload.size:
            return 0
        within = self._position % CHUNK_BYTES
        if (start := self._position - within) != self._start:
            self._chunk = self._uploads.chunk(self._upload.id, start)
            if not self._chunk:
                raise UploadError(_GONE)
            self._start = start
        target = memoryview(buffer)
        data = self._chunk[within : within + len(target)]
        target[: len(data)] = data
        self._position += len(data)
        self._on_read(len(data))
        return len(data)
