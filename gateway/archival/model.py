"""What a package says for the sake of coming back. Later releases must go on reading it."""

from typing import Annotated, Any, Literal, TypeVar

import msgspec
from msgspec import Meta, Struct

from crosswalks.readers.archival import RECORD_FILE
from gateway.catalogue.collections import Collection
from gateway.model.audience import Visibility
from gateway.model.editions import File, State
from gateway.store.stored import Origin
from schemas import Attribute, GatewayError, Value

T = TypeVar("T")

FORMAT = 1
DELETED_FILE = "gateway-deleted.jsonl"
PROVENANCE_FILE = "provenance.json"
NAMING_SETTINGS = ("repository_identifier", "ark_naan", "handle_prefix")
"""With these, a record's id decides all its other names."""
SOURCE_OPTIONS = ("prefix", "sets", "delay", "accept_short")
"""The others hold secrets, name this machine's files, or would start a harvest unasked."""

Time = Annotated[int, Meta(ge=0, le=253_402_300_799)]


class ArchivalError(GatewayError):
    """A package cannot be written, or cannot be restored."""


class SourceEntry(Struct, frozen=True):
    name: str
    kind: Literal["import", "harvest"] = "import"
    title: str = ""
    url: str = ""
    mapping: str = ""
    visibility: Visibility = Visibility.PUBLIC
    removed: bool = False
    options: dict[str, Any] = {}
    set_names: dict[str, str] = {}


class Context(Struct, frozen=True):
    """As much of the library as it takes to read some records rightly, and to keep them closed."""

    settings: dict[str, str]
    attributes: tuple[Attribute, ...] | None
    """None for the built-in ones."""
    private_fields: tuple[str, ...]
    sources: tuple[SourceEntry, ...]
    collections: tuple[Collection, ...]
    restricted: tuple[str, ...]
    mappings: dict[str, str]


class EditionEntry(Struct, frozen=True):
    number: Annotated[int, Meta(ge=1, lt=2**31)]
    state: State
    created: Time
    published: Time
    actor: str
    main: str | None
    files: tuple[File, ...]


class OriginalEntry(Struct, frozen=True):
    path: str
    format: str
    encoding: str
    sha256: str


class RecordEntry(Struct, frozen=True, kw_only=True):
    id: Annotated[str, Meta(pattern=r"^[0-9a-f]{20}\Z")]
    source: str
    identifier: str
    state: Literal["live", "deleted", "erased"]
    visibility: Visibility
    """Its own. Its source's may be stricter."""
    sets: tuple[str, ...]
    created: Time
    modified: Time
    origin: Origin | None = None
    mapping: str = ""
    repairs: tuple[str, ...] = ()
    values: tuple[Value, ...] = ()
    correction: dict[str, tuple[Value, ...]] = {}
    original: OriginalEntry | None = None
    editions: tuple[EditionEntry, ...] = ()
    assets: dict[str, str] = {}
    """Where in the package the bytes of each SHA-256 are."""


class RecordDocument(Struct, frozen=True):
    format: int
    record: RecordEntry
    library: Context


class LibraryDocument(Struct, frozen=True):
    """It lies beside the packages, and is written last."""

    format: int
    exported: str
    packages: int
    tombstones: int
    library: Context


class _Versioned(Struct):
    format: int = FORMAT


def encoded(document: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(document)) + b"\n"


def decoded(data: bytes, kind: type[T], name: str = RECORD_FILE) -> T:
    try:
        if msgspec.json.decode(data, type=_Versioned).format > FORMAT:
            raise ArchivalError(f"{name} is from a later release. Upgrade the gateway first.")
        if b"\\u0000" in data.replace(b"\\\\", b""):
            raise ArchivalError(f"{name} has a NUL character, which no export writes.")
        return msgspec.json.decode(data, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise ArchivalError(f"{name} is not as an export writes it: {error}.") from None
