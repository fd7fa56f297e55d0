"""The store as an OAI-PMH repository."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import msgspec

from crosswalks.writers import XmlWriter, writer_for
from crosswalks.writers.openaire import OpenAireWriter
from gateway.audience import Audience
from gateway.publishing.identifiers import oai_prefix
from gateway.publishing.identity import identity_of, public_address
from gateway.publishing.set_names import public_sets
from gateway.sets import OPENAIRE
from gateway.store import Store
from gateway.store.listings import Listings
from gateway.store.stored import Origin, StoredRecord
from provider import Entry, Format, Identity, Repository, Selection, Set, provenance
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema

if TYPE_CHECKING:
    from gateway.application import Gateway

__all__ = ["StoreRepository"]

_PREFIXES = ("oai_dc", "qdc", "marc21", "mods", "rdf", "oai_openaire")
_HEADER = ("change", "id", "datestamp", "deleted", "visibility", "set_list")
_READY_MADE = (*_HEADER, "oai_dc", "identifier", "origin_json")
_new = tuple.__new__  # Several times faster than calling a named tuple's class.
_decode_origin = msgspec.json.Decoder(Origin).decode


class StoreRepository(Repository):
    """What `audience` may harvest. `record_url` is what stands before the id in a permanent link.

    A record that is withheld for any reason is a tombstone, since a harvester may have it already.
    """

    def __init__(self, gateway: "Gateway", audience: Audience, record_url: str) -> None:
        self._gateway = gateway
        self._store = gateway.store
        self._listings = Listings(gateway.store.database)
        self._audience = audience
        self._record_url = record_url
        self._oai_prefix = oai_prefix(gateway)

    def now(self) -> datetime:
        return _moment(self._store.changes.now())

    def numbering(self) -> str:
        return self._numbering

    @cached_property
    def _numbering(self) -> str:
        return self._store.changes.state().identity

    def identity(self) -> Identity:
        return identity_of(self._gateway, self._audience)

    def formats(self) -> Sequence[Format]:
        writers = (_writer(prefix, DEFAULT_ATTRIBUTES) for prefix in _PREFIXES)
        return [Format(writer.name, writer.namespace, writer.schema) for writer in writers]

    def sets(self) -> Sequence[Set]:
        return public_sets(self._gateway, self._audience)

    def count(self, selection: Selection) -> int:
        return _count(self._store, self._store.changes.state().change, *_bounds(selection))

    def entries(self, selection: Selection, after: int, limit: int) -> Iterator[Entry]:
        if selection.set and (selection.set[0] == "~" or not self._view(selection.set)[1]):
            return iter(())
        span = self._listings.span(*_bounds(selection))
        span = span._replace(after=max(span.after, after))
        prefix = selection.prefix
        if selection.headers_only and prefix != "oai_openaire":
            return self._headers(self._listings.page(span, limit, _HEADER))
        if prefix == "oai_dc":
            return self._ready_made(self._listings.page(span, limit, _READY_MADE))
        writer = _writer(prefix, self._gateway.attributes)
        columns = StoredRecord._fields if writer.uses_original else StoredRecord._fields[:-1]
        rows = self._listings.page(span, limit, columns)
        return (self._written(StoredRecord(*row), writer) for row in rows)

    def get(self, identifier: str, prefix: str) -> Entry | None:
        if not identifier.startswith(self._oai_prefix):
            return None
        stored = self._store.records.get(identifier.removeprefix(self._oai_prefix))
        if stored is None:
            return None
        if prefix == "oai_openaire" and not stored.openaire:
            return Entry(stored.change, identifier, _moment(stored.datestamp))
        entry = self._written(stored, _writer(prefix, self._gateway.attributes))
        if prefix == "oai_dc" and not entry.deleted:
            # While a change of roles is being applied, only the stored form fits the datestamp.
            return entry._replace(metadata=stored.oai_dc)
        return entry

    def _headers(self, rows: list[Any]) -> Iterator[Entry]:
        for change, id_, datestamp, deleted, visibility, set_list in rows:
            sets, admitted = self._view(set_list)
            gone = bool(deleted or visibility or not admitted)
            yield Entry(change, self._oai_prefix + id_, _moment(datestamp), None, sets, gone)

    def _ready_made(self, rows: list[Any]) -> Iterator[Entry]:
        start, last_datestamp, last_set_list = self._oai_prefix, None, None
        for change, id_, datestamp, deleted, visibility, set_list, xml, key, origin in rows:
            if datestamp != last_datestamp or set_list != last_set_list:
                last_datestamp, last_set_list = datestamp, set_list
                moment, (sets, admitted) = _moment(datestamp), self._view(set_list)
            if deleted or visibility or not admitted:
                yield Entry(change, start + id_, moment, None, sets, True)
            else:
                about = _about(key, origin) if origin else None
                yield _new(Entry, (change, start + id_, moment, xml, sets, False, about))

    def _written(self, stored: StoredRecord, writer: XmlWriter) -> Entry:
        sets, admitted = self._view(stored.set_list)
        header = (stored.change, self._oai_prefix + stored.id, _moment(stored.datestamp))
        if stored.deleted or stored.visibility or not admitted:
            return Entry(*header, None, sets, True)
        record = stored.record
        if isinstance(writer, OpenAireWriter) and not writer.accepts(record):
            # It once met the format, or it would not be asked for. Harvesters must drop their copy.
            return Entry(*header, None, sets, True)
        about = _about(stored.identifier, stored.origin_json) if stored.origin_json else None
        return Entry(
            *header, writer.element(record, self._record_url + stored.id), sets, False, about
        )

    def _view(self, set_list: str) -> tuple[tuple[str, ...], bool]:
        return _view(set_list, self._audience.barred)


@lru_cache(maxsize=4096)
def _view(set_list: str, barred: frozenset[str]) -> tuple[tuple[str, ...], bool]:
    """The sets that a header may name, and whether that is all of them."""
    sets = set_list.split()
    shown = tuple(spec for spec in sets if Audience(barred).admits((spec,)))
    return shown, len(shown) == len(sets)


@lru_cache(maxsize=4096)
def _moment(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


@lru_cache(maxsize=64)
def _count(
    store: Store, change: int, specs: tuple[str, ...], start: int | None, end: int | None
) -> int:
    """Remembered for as long as `change` is the store's last."""
    return Listings(store.database).count(specs, start, end)


def _bounds(selection: Selection) -> tuple[tuple[str, ...], int | None, int | None]:
    specs = (selection.set, OPENAIRE if selection.prefix == "oai_openaire" else None)
    start, end = (int(at.timestamp()) if at else None for at in (selection.start, selection.end))
    return tuple(filter(None, specs)), start, end


@lru_cache(maxsize=32)
def _writer(prefix: str, attributes: AttributeSchema) -> XmlWriter:
    writer = writer_for(prefix, attributes)
    assert isinstance(writer, XmlWriter)
    return writer


def _about(identifier: str, origin_json: str) -> bytes | None:
    base_url, datestamp, namespace, harvested, earlier = _decode_origin(origin_json)
    if not base_url:
        return None
    return provenance(
        public_address(base_url),
        identifier,
        datestamp,
        namespace or "",
        _moment(harvested),
        earlier=earlier,
    )
