"""`S3Storage`: assets in a bucket of Amazon S3, or of a server that speaks its protocol."""

import io
import os
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO
from urllib.parse import parse_qsl, unquote, urlsplit

from obstore.exceptions import BaseError
from obstore.store import S3Store

from gateway.assets.errors import AssetError

if TYPE_CHECKING:
    from typing_extensions import Buffer

_FORM = "s3://BUCKET/FOLDER?endpoint=https://HOST&region=REGION"
_READ_AHEAD = 4 * 2**20
_PART, _MOST_PARTS = 8 * 2**20, 10_000
_RETRIES: Any = {"max_retries": 3, "retry_timeout": timedelta(seconds=30)}


class S3Storage:
    """The keys are those in the URL, else ``AWS_ACCESS_KEY_ID`` and ``AWS_SECRET_ACCESS_KEY``.

    Without keys the library would ask the machine's metadata service, so that is an error.
    """

    def __init__(self, url: str, incoming: Path) -> None:
        self.incoming = incoming
        try:
            parts = urlsplit(url)
            bucket, options = parts.hostname, dict(parse_qsl(parts.query))
            if not bucket or parts.port or options.keys() - {"endpoint", "region"}:
                raise ValueError
        except ValueError:
            raise AssetError(
                f"An S3 address must look like {_FORM}, with any / or + in a key written as "
                "%2F or %2B."
            ) from None
        self._name = f"s3://{bucket}{parts.path}"
        key = unquote(parts.username or "") or os.environ.get("AWS_ACCESS_KEY_ID")
        secret = unquote(parts.password or "") or os.environ.get("AWS_SECRET_ACCESS_KEY")
        if not (key and secret):
            raise AssetError(
                f"There are no keys for {self}. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, "
                "or write s3://KEY:SECRET@BUCKET."
            )
        config: Any = options | {"access_key_id": key, "secret_access_key": secret}
        if not re.match(r"https?://[^\s/]", options.get("endpoint", "https://default")):
            raise AssetError(f"The endpoint of {self} must begin with https:// or http://.")
        self._store = S3Store(
            bucket,
            prefix=unquote(parts.path).strip("/") or None,
            config=config,
            client_options={
                "allow_http": options.get("endpoint", "").startswith("http://"),
                "timeout": timedelta(minutes=5),
            },
            retry_config=_RETRIES,
        )

    def __str__(self) -> str:
        return self._name

    def put(self, key: str, draft: Path) -> None:
        part = max(_PART, draft.stat().st_size // _MOST_PARTS + 1)
        with _as_os_error():
            self._store.put(key, draft, chunk_size=part, max_concurrency=4)

    def open(self, key: str) -> BinaryIO:
        with _as_os_error():
            size = self._store.head(key)["size"]
        return io.BufferedReader(_Ranges(self._store, key, size), max(min(size, _READ_AHEAD), 1))

    def path(self, key: str) -> None:
        return None

    def missing(self, keys: Iterable[str]) -> list[str]:
        with ThreadPoolExecutor(16) as pool:
            return list(filter(None, pool.map(self._if_missing, keys)))

    def _if_missing(self, key: str) -> str | None:
        with suppress(FileNotFoundError), _as_os_error():
            self._store.head(key)
            return None
        return key

    def remove(self, key: str) -> None:
        with suppress(FileNotFoundError), _as_os_error():
            self._store.delete(key)

    def walk(self, folder: str) -> Iterator[tuple[str, float]]:
        with _as_os_error():
            for batch in self._store.list(folder, chunk_size=1000):
                yield from ((each["path"], each["last_modified"].timestamp()) for each in batch)


class _Ranges(io.RawIOBase):
    """A request for each read: one for the whole object would time out under a slow reader."""

    def __init__(self, store: S3Store, key: str, size: int) -> None:
        self._store, self._key, self._size, self._position = store, key, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: "Buffer") -> int:
        target = memoryview(buffer)
        data = self._take(len(target))
        target[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return bytes(self._take(self._size))

    def _take(self, most: int) -> memoryview:
        end = min(self._position + most, self._size)
        if end <= self._position:
            return memoryview(b"")
        with _as_os_error():
            data = memoryview(self._store.get_range(self._key, start=self._position, end=end))
        self._position += len(data)
        return data


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise FileNotFoundError(_first_line(error)) from error
    except BaseError as error:
        raise OSError(_first_line(error)) from error


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0][:400]
