"""The places that hold a copy of every asset: the asset store itself, and its replicas."""

import re
import time
from collections.abc import Callable
from functools import cached_property
from hashlib import sha256
from typing import IO

from gateway.assets.checksums import Checksums
from gateway.assets.errors import AssetError, ChecksumError
from gateway.assets.storage import open_storage
from gateway.assets.store import CHUNK, Assets, asset_key
from gateway.catalogue.base import Catalogue
from gateway.store.preservation import SIGNATURES

PRIMARY = "primary"
MISSING, DAMAGED, UNREADABLE = "missing", "damaged", "unreadable"

_FILLED = "filled replicas"
_CREDENTIALS = re.compile(r"(?<=://).*@")


class StoppedError(Exception):
    """The process is ending, in the middle of a file."""


class Place:
    def __init__(self, catalogue: Catalogue, location: str | None = None) -> None:
        self._catalogue, self._location = catalogue, location
        self.name = PRIMARY if location is None else _name(location)
        """Its address with no password in it."""

    @cached_property
    def assets(self) -> Assets:
        if self._location is None:
            return self._catalogue.assets
        replica = Assets(open_storage(self._location, self._catalogue.home))
        ours, its = (each.storage.path("") for each in (self._catalogue.assets, replica))
        same = ours.resolve() == its.resolve() if ours and its else False
        if same or self._location == self._catalogue.settings.asset_url:
            raise AssetError(f"The replica {self.name} is the asset store itself. Name another.")
        return replica

    def fault_of(self, digest: str, should_stop: Callable[[], bool] = bool) -> str:
        """Read a copy to its end. Empty if it is sound; else it starts with what it is."""
        found = sha256()
        try:
            with self.assets.storage.open(asset_key(digest)) as stream:
                while data := stream.read(CHUNK):
                    if should_stop():
                        raise StoppedError
                    found.update(data)
        except FileNotFoundError:
            return MISSING
        except (OSError, AssetError) as error:
            return f"{UNREADABLE}: {str(getattr(error, 'strerror', '') or error).rstrip('.')}"
        return "" if found.hexdigest() == digest else DAMAGED

    def copy_from(self, source: "Place", digest: str) -> bool:
        """False if the source's copy is not sound. Only a sound one displaces what is here."""
        try:
            stream = source.assets.open(digest)
        except AssetError:
            return False
        try:
            with stream, self.assets.receiving(stream, Checksums(digest, {"sha256": digest})):
                self._set_aside_asset(digest)
        except (ChecksumError, OSError):
            return False
        store = self._catalogue.store
        if self.name != PRIMARY and store.documents.get(_FILLED, self.name) is None:
            store.documents.put(_FILLED, self.name, "")
        with store.transaction():
            if not store.files.in_use([digest]):  # It was erased meanwhile.
                self.remove(digest)
        return True

    def check_mounted(self, *, make: bool = False) -> None:
        """In a replica that is not mounted, writing and removing would seem to succeed."""
        folder = self.assets.storage.path("sha256")
        was_filled = self._catalogue.store.documents.get(_FILLED, self.name) is not None
        if folder and was_filled and not folder.is_dir():
            if not make:
                raise AssetError(f"{folder} is not there. Is its disk mounted?")
            folder.mkdir(parents=True)

    def set_aside(self, subject: str, damaged: bytes | IO[bytes]) -> None:
        """Keep the damaged bytes of an asset or a record, for somebody to look into."""
        with self.assets.draft() as draft:
            with draft.open("wb") as file:
                if isinstance(damaged, bytes):
                    file.write(damaged)
                else:
                    file.writelines(iter(lambda: damaged.read(CHUNK), b""))
            self.assets.put(f"damaged/{subject}/{time.time_ns()}", draft)

    def remove_set_aside(self, subject: str) -> None:
        for key, _ in list(self.assets.storage.walk(f"damaged/{subject}")):
            self.assets.storage.remove(key)

    def remove(self, digest: str) -> None:
        self.assets.remove(digest)
        self.remove_set_aside(digest)

    def _set_aside_asset(self, digest: str) -> None:
        if self.fault_of(digest) == DAMAGED:
            with self.assets.open(digest) as stream:
                self.set_aside(digest, stream)


def places(catalogue: Catalogue) -> list[Place]:
    """The asset store first."""
    replicas = (Place(catalogue, each) for each in catalogue.settings.asset_replicas)
    return [Place(catalogue), *{each.name: each for each in replicas}.values()]


def _name(location: str) -> str:
    return f"./{location}" if location in (PRIMARY, SIGNATURES) else _CREDENTIALS.sub("", location)
