"""The store as an OAI-PMH repository."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from gateway.audience import Audience
from gateway.publishing.identifiers import oai_prefix
from gateway.publishing.identity import identity_of, public_address
from gateway.publishing.rendering import CONTENT, Renderers, Work, render, xml_writer
from gateway.publishing.set_names import public_sets
from gateway.sets import OPENAIRE
from gateway.store import Store
from gateway.store.listings import Listings
from gateway.store.stored import decode_origin
from provider import Entry, Format, Identity, Repository, Selection, Set, provenance
from schemas import DEFAULT_ATTRIBUTES

if TYPE_CHECKING:
    from gateway.application import Gateway


_PREFIXES = ("oai_dc", "qdc", "marc21", "mods", "rdf", "oai_openaire")
_HEADER = ("change", "id", "datestamp", "deleted", "visibility", "set_list")
_HEADING = (*_HEADER, "identifier", "origin_json")
_new = tuple.__new__  # Several times faster than calling a named tuple's class.


class StoreRepository(Repository):
    """What `audience` may harvest. `record_url` is what stands before the id in a permanent link.

    A record that is withheld for any reason is a tombstone, since a harvester may have it already.
    """

    def __init__(
        self,
        gateway: "Gateway",
        audience: Audience,
        record_url: str,
        renderers: Renderers | None = None,
    ) -> None:
        self._renderers = renderers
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
        writers = (xml_writer(prefix, DEFAULT_ATTRIBUTES) for prefix in _PREFIXES)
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
            return self._entries(self._listings.page(span, limit, (*_HEADING, "oai_dc")))
        whole = xml_writer(prefix, DEFAULT_ATTRIBUTES).uses_original
        columns = (*_HEADING, *(CONTENT if whole else CONTENT[:-1]))
        return self._written(self._listings.page(span, limit, columns), prefix)

    def get(self, identifier: str, prefix: str) -> Entry | None:
        if not identifier.startswith(self._oai_prefix):
            return None
        stored = self._store.records.get(identifier.removeprefix(self._oai_prefix))
        if stored is None:
            return None
        if prefix == "oai_openaire" and not stored.openaire:
            return Entry(stored.change, identifier, _moment(stored.datestamp))
        if prefix == "oai_dc":
            return next(self._entries([attrgetter(*_HEADING, "oai_dc")(stored)]))
        return next(self._written([attrgetter(*_HEADING, *CONTENT)(stored)], prefix))

    def _headers(self, rows: list[Any]) -> Iterator[Entry]:
        for change, id_, datestamp, deleted, visibility, set_list in rows:
            sets, admitted = self._view(set_list)
            gone = bool(deleted or visibility or not admitted)
            yield Entry(change, self._oai_prefix + id_, _moment(datestamp), None, sets, gone)

    def _written(self, rows: Sequence[Any], prefix: str) -> Iterator[Entry]:
        middle = len(_HEADING)
        contents = [row[middle:] for row in rows]
        work = Work(prefix, self._gateway.attributes, self._record_url, contents)
        written = zip(rows, render(work, self._renderers), strict=True)
        return self._entries((*row[:middle], xml) for row, xml in written)

    def _entries(self, rows: Iterable[Any]) -> Iterator[Entry]:
        """A record with no metadata no longer meets the format, so harvesters must drop it."""
        start, last_datestamp, last_set_list = self._oai_prefix, None, None
        for change, id_, datestamp, deleted, visibility, set_list, key, origin, xml in rows:
            if datestamp != last_datestamp or set_list != last_set_list:
                last_datestamp, last_set_list = datestamp, set_list
                moment, (sets, admitted) = _moment(datestamp), self._view(set_list)
            if deleted or visibility or not (admitted and xml):
                yield Entry(change, start + id_, moment, None, sets, True)
            else:
                about = _about(key, origin) if origin else None
                yield _new(Entry, (change, start + id_, moment, xml, sets, False, about))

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


def _about(identifier: str, origin_json: str) -> bytes | None:
    base_url, datestamp, namespace, harvested, earlier = decode_origin(origin_json)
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
