"""The interface that a store of records implements to be published by the provider."""

import re
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal, NamedTuple, Protocol

from provider.syntax import PREFIX, SET_SPEC, in_utc
from schemas import GatewayError, namespaces

_DOMAIN = re.compile(r"[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)+")
_EMAIL = re.compile(r"[^\s@]+@[^\s@.]+(\.[^\s@.]+)+")


@dataclass(frozen=True, slots=True)
class Identity:
    """What a repository says of itself in answer to Identify."""

    name: str
    admin_email: str
    domain: str | None = None
    """Announces that identifiers have the form ``oai:DOMAIN:LOCAL``."""
    earliest: datetime = datetime(1970, 1, 1, tzinfo=UTC)
    """No datestamp is, or ever will be, earlier."""
    deleted_record: Literal["no", "transient", "persistent"] = "transient"
    friends: tuple[str, ...] = ()
    """The base URLs of related repositories."""
    sample: str = "1"
    """The local part of a typical identifier."""

    def __post_init__(self) -> None:
        if not _EMAIL.fullmatch(self.admin_email):
            raise GatewayError(
                f"{self.admin_email!r} is not an e-mail address that OAI-PMH allows. "
                "Give one with a dotted domain, such as admin@example.org."
            )
        if self.domain is not None and not _DOMAIN.fullmatch(self.domain):
            raise GatewayError(
                f"{self.domain!r} cannot be a repository identifier. Give a dotted domain name "
                "whose parts each begin with a letter, such as library.example.org."
            )


@dataclass(frozen=True, slots=True)
class Format:
    """A metadata format."""

    prefix: str
    namespace: str
    schema: str
    """The URL of the XSD, or the bare name of one in ``schemas/xsd``, which is then served."""

    def __post_init__(self) -> None:
        if not PREFIX.fullmatch(self.prefix):
            raise GatewayError(
                f"{self.prefix!r} cannot be a metadata prefix. "
                "Use ASCII letters, digits and -_.!~*'()."
            )


OAI_DC = Format("oai_dc", namespaces.OAI_DC, "http://www.openarchives.org/OAI/2.0/oai_dc.xsd")


@dataclass(frozen=True, slots=True)
class Set:
    """A group of records. ``maps:poland`` lies within ``maps``."""

    spec: str
    name: str
    description: str = ""

    def __post_init__(self) -> None:
        if not SET_SPEC.fullmatch(self.spec):
            raise GatewayError(
                f"{self.spec!r} cannot be a setSpec. "
                "Use ASCII letters, digits and -_.!~*'(), with colons between the levels."
            )


class Entry(NamedTuple):
    """One record in one format, ready to send."""

    change: int
    """A positive number that no other entry has. Lists are in this order."""
    identifier: str
    datestamp: datetime
    """When what is served last changed. Without a time zone, it is taken as UTC."""
    metadata: bytes | None = None
    """One UTF-8 element that declares its own namespaces. It is sent unparsed."""
    sets: tuple[str, ...] = ()
    deleted: bool = False
    about: bytes | None = None
    """Likewise one element, such as `provenance` makes."""


@dataclass(frozen=True, slots=True)
class Selection:
    """Which records a harvester asked for."""

    prefix: str
    set: str | None = None
    """A setSpec, which stands for its descendants too."""
    start: datetime | None = None
    end: datetime | None = None
    """Both bounds are inclusive, in UTC and in whole seconds."""
    headers_only: bool = False
    """If true, `Entry.metadata` and `Entry.about` are not looked at."""

    def matches(self, entry: Entry) -> bool:
        """Whether `entry` is in the set and between the bounds."""
        datestamp = in_utc(entry.datestamp)
        if (self.start and datestamp < self.start) or (self.end and datestamp > self.end):
            return False
        return self.set is None or any(f"{spec}:".startswith(f"{self.set}:") for spec in entry.sets)


class Repository(Protocol):
    """A holder of records. A subclass must define the first three methods."""

    @abstractmethod
    def identity(self) -> Identity: ...

    @abstractmethod
    def entries(self, selection: Selection, after: int, limit: int) -> Iterable[Entry]:
        """The selected entries whose change number is above `after`, in rising order.

        Only the first `limit` are read, so a lazy iterator may ignore it.
        """

    @abstractmethod
    def get(self, identifier: str, prefix: str) -> Entry | None:
        """An item's entry, or None if there is no such item.

        An item that cannot be had in the format gives an entry with no metadata.
        """

    def formats(self) -> Sequence[Format]:
        return (OAI_DC,)

    def sets(self) -> Sequence[Set]:
        return ()

    def count(self, selection: Selection) -> int | None:
        """How many entries are selected, if that is known. Asked once a list, not once a page."""
        return sum(1 for _ in self.entries(selection, 0, 2**31 - 1))

    def numbering(self) -> str:
        """Names this series of change numbers. A token from another series is refused."""
        return ""

    def now(self) -> datetime:
        """The ``responseDate``, asked before anything is read.

        Harvesters go on from it, so no change that is not yet visible may get an earlier datestamp.
        """
        return datetime.now(UTC)
