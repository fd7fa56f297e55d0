"""BagIt 1.0 (RFC 8493) and OCFL 1.1 around a package's files: writing them, and reading them."""

import hashlib
import re
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar, NamedTuple

import msgspec

from crosswalks.packages.bagit import read_bag
from crosswalks.packages.trees import Tree, normal
from gateway.archival.model import ArchivalError, encoded
from gateway.model.times import iso_time
from gateway.settings import Settings

_LAYOUT = "0003-hash-and-id-n-tuple-storage-layout"
_OBJECT = "0=ocfl_object_1.1"
_MOST_INVENTORY_BYTES = 256 * 1024**2


class Written(NamedTuple):
    path: str
    size: int
    sha256: str
    sha512: str


class Container(ABC):
    payload: ClassVar[str]
    """The folder of a package in which its files lie."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def name(self, record_id: str) -> str:
        return f"oai:{self._settings.repository_identifier}:{record_id}"

    def root_files(self) -> Mapping[str, bytes]:
        """What the folder of all packages needs."""
        return {}

    @abstractmethod
    def place(self, record_id: str) -> Path:
        """A package's folder, within that of all."""

    @abstractmethod
    def own_files(self, record_id: str, written: Sequence[Written]) -> Mapping[str, bytes]:
        """What makes a package of a payload."""


class Bags(Container):
    payload = "data"

    def place(self, record_id: str) -> Path:
        return Path(record_id)

    def own_files(self, record_id: str, written: Sequence[Written]) -> Mapping[str, bytes]:
        info = {
            "Source-Organization": " ".join(self._settings.name.split()),
            "External-Identifier": self.name(record_id),
            "Bag-Software-Agent": "oai-gateway",
            "Bagging-Date": iso_time(time.time())[:10],
            "Payload-Oxum": f"{sum(each.size for each in written)}.{len(written)}",
        }
        tags = {
            "bagit.txt": b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
            "bag-info.txt": "".join(f"{k}: {v}\n" for k, v in info.items()).encode(),
            "manifest-sha256.txt": _manifest({f"data/{w.path}": w.sha256 for w in written}),
            "manifest-sha512.txt": _manifest({f"data/{w.path}": w.sha512 for w in written}),
        }
        return tags | {
            f"tagmanifest-{kind}.txt": _manifest(
                {name: hashlib.new(kind, data).hexdigest() for name, data in tags.items()}
            )
            for kind in ("sha256", "sha512")
        }


class Ocfl(Container):
    """A storage root whose objects have one version each."""

    payload = "v1/content"

    def root_files(self) -> Mapping[str, bytes]:
        layout = {"extension": _LAYOUT, "description": "By the SHA-256 of each object's id."}
        config = {
            "extensionName": _LAYOUT,
            "digestAlgorithm": "sha256",
            "tupleSize": 3,
            "numberOfTuples": 3,
        }
        return {
            "0=ocfl_1.1": b"ocfl_1.1\n",
            "ocfl_layout.json": encoded(layout),
            f"extensions/{_LAYOUT}/config.json": encoded(config),
        }

    def place(self, record_id: str) -> Path:
        name = self.name(record_id)
        digest = hashlib.sha256(name.encode()).hexdigest()
        escaped = re.sub(r"[^\w-]", lambda found: f"%{ord(found[0]):02x}", name)
        last = escaped if len(escaped) <= 100 else f"{escaped[:100]}-{digest}"
        return Path(digest[:3], digest[3:6], digest[6:9], last)

    def own_files(self, record_id: str, written: Sequence[Written]) -> Mapping[str, bytes]:
        def by_digest(kind: str, prefix: str) -> dict[str, list[str]]:
            paths: dict[str, list[str]] = {}
            for each in written:
                paths.setdefault(getattr(each, kind), []).append(prefix + each.path)
            return paths

        version = {
            "created": iso_time(time.time()),
            "message": "Exported by oai-gateway",
            "user": {
                "name": self._settings.name,
                "address": f"mailto:{self._settings.admin_email}",
            },
            "state": by_digest("sha512", ""),
        }
        inventory = {
            "id": self.name(record_id),
            "type": "https://ocfl.io/1.1/spec/#inventory",
            "digestAlgorithm": "sha512",
            "head": "v1",
            "manifest": by_digest("sha512", f"{self.payload}/"),
            "versions": {"v1": version},
            "fixity": {"sha256": by_digest("sha256", f"{self.payload}/")},
        }
        data = encoded(inventory)
        sidecar = _manifest({"inventory.json": hashlib.sha512(data).hexdigest()})
        files = {"inventory.json": data, "inventory.json.sha512": sidecar}
        return {_OBJECT: b"ocfl_object_1.1\n", **files, **{f"v1/{k}": v for k, v in files.items()}}


CONTAINERS: dict[str, type[Container]] = {"bagit": Bags, "ocfl": Ocfl}


def _manifest(digests: Mapping[str, str]) -> bytes:
    """No path needs escaping: `gateway.archival.payload` sees to that."""
    return "".join(f"{digest}  {path}\n" for path, digest in sorted(digests.items())).encode()


class _Version(msgspec.Struct):
    state: dict[str, list[str]]


class _Inventory(msgspec.Struct, rename="camel"):
    digest_algorithm: str
    head: str
    manifest: dict[str, list[str]]
    versions: dict[str, _Version]


def checked_payload(package: Tree) -> dict[str, str]:
    """Where each of a package's files lies in it. All are read, and must have their digests.

    The names are in NFC, since a Mac's disk may have decomposed them on the way.
    """
    if package.find("inventory.json") or package.find(_OBJECT):
        return _checked_object(package)
    bag = read_bag(package)
    bag.validate()
    return {normal(path).removeprefix("data/"): path for path in bag.payload()}


def _checked_object(package: Tree) -> dict[str, str]:
    """Its newest version, since the archive that kept it may have added some."""
    data = package.read("inventory.json", _MOST_INVENTORY_BYTES)
    try:
        inventory = msgspec.json.decode(data, type=_Inventory)
        state = inventory.versions[inventory.head].state
        places = {digest: inventory.manifest[digest][0] for digest in state}
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError, LookupError) as error:
        raise ArchivalError(f"inventory.json is not an OCFL inventory: {error}.") from None
    if (kind := inventory.digest_algorithm) not in ("sha256", "sha512"):
        raise ArchivalError(f"inventory.json has digests of the kind {kind!r}, which OCFL forbids.")
    sidecar = package.read(f"inventory.json.{kind}").decode(errors="replace").split() or [""]
    for digest, path in ((sidecar[0], "inventory.json"), *places.items()):
        found = hashlib.new(kind)
        with package.opener(path)() as stream:
            while chunk := stream.read(2**20):
                found.update(chunk)
        if found.hexdigest() != digest.lower():
            raise ArchivalError(f"{path} differs from its checksum. Get a sound copy of it.")
    return {normal(path): places[digest] for digest, paths in state.items() for path in paths}
