"""The `Writer` interface: serialising records one at a time."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import ClassVar

from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, GatewayError, Record


class WriteError(GatewayError):
    """A record cannot be expressed in the format, as when it outgrows ISO 2709."""


class Writer(ABC):
    """One output format.

    A writer keeps no state between records, so they can be written in any process and joined.
    """

    name: ClassVar[str]
    """The value of ``--to``, and the metadata prefix where the format has one."""
    media_type: ClassVar[str]
    separator: ClassVar[bytes] = b""
    """What stands between two records."""
    uses_original: ClassVar[bool] = False
    """Whether `write` looks at `Record.original`; if not, a caller need not load it."""

    def __init__(self, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> None:
        self.attributes = attributes

    def begin(self) -> bytes:
        """What a document has before its first record."""
        return b""

    @abstractmethod
    def write(self, record: Record, uri: str | None = None) -> bytes:
        """One record as part of a document. `uri` is its permanent link, if it has one."""

    def end(self) -> bytes:
        """What a document has after its last record."""
        return b""

    def document(self, records: Iterable[Record]) -> Iterator[bytes]:
        """A whole document, in pieces."""
        yield self.begin()
        separator = b""
        for record in records:
            yield separator + self.write(record)
            separator = self.separator
        yield self.end()


class XmlWriter(Writer):
    """A format that can also be the metadata of an OAI-PMH or SRU record."""

    namespace: ClassVar[str]
    schema: ClassVar[str]
    """The URL of the XSD, or the bare name of one of ours in ``schemas/xsd``."""

    def element(self, record: Record, uri: str | None = None) -> bytes:
        """One record as a UTF-8 element that declares its own namespaces."""
        return self.write(record, uri)
