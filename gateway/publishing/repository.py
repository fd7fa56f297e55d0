"""The store as an OAI-PMH repository."""

import time
from collections.abc import Hashable, Iterator, Sequence
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from crosswalks.formats.xml.writers.mets import MetsWriter
from crosswalks.registry import formats
from gateway.catalogue.arks import Arks
from gateway.catalogue.file_links import linked_record
from gateway.catalogue.identifiers import oai_prefix
from gateway.catalogue.mappings import mapping_of
from gateway.catalogue.mets import public_mets
from gateway.catalogue.privacy import privacy_of, public_record
from gateway.catalogue.profiles import profile_writer, with_providers
from gateway.model.audience import Audience
from gateway.model.set_marks import CLOSED, HIDDEN, marked_set
from gateway.model.sets import FORMAT_SETS
from gateway.publishing.identity import identity_of, public_address
from gateway.publishing.read_ahead import ReadAhead
from gateway.publishing.rendering import (
    CONTENT,
    ORIGINAL,
    Renderers,
    Work,
    corrected_under,
    render,
    xml_writer,
)
from gateway.publishing.set_names import public_sets
from gateway.records.format_sets import fill_format_sets
from gateway.store import Store, StoreError
from gateway.store.changes import memberships_of
from gateway.store.listings import Span, listed, read_heading, read_origin
from provider import Entry, Format, Identity, Selection, Set
from provider.list_fast_path import ColumnRepository, Columns, Heading
from provider.provenance_element import ProvenanceWriter
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema

if TYPE_CHECKING:
    from gateway.application import Gateway


class StoreRepository(ColumnRepository):
    """What `audience` may harvest. `record_url` is what stands before the id in a permanent link.

    A record that is withheld for any reason is a tombstone, since a harvester may have it already.
    """

    def __init__(
        self,
        gateway: "Gateway",
        audience: Audience,
        record_url: str,
        renderers: Renderers | None = None,
        read_ahead: ReadAhead | None = None,
    ) -> None:
        self._renderers = renderers
        self._read_ahead = read_ahead
        self._gateway = gateway
        self._store = gateway.store
        self._listings = gateway.store.listings
        self._audience = audience
        self._record_url = record_url
        self._oai_prefix = oai_prefix(gateway)

    def now(self) -> datetime:
        return _moment(self._store.changes.now())

    def numbering(self) -> str:
        return self._state[0]

    @cached_property
    def _state(self) -> tuple[str, int]:
        """Read after `now` and before any record, so a page that was read ahead is as fresh."""
        state = self._store.changes.state()
        return state.identity, state.change

    def identity(self) -> Identity:
        return identity_of(self._gateway, self._audience)

    def formats(self) -> Sequence[Format]:
        prefixes = (each.output_name for each in formats() if each.oai)
        writers = (xml_writer(prefix, DEFAULT_ATTRIBUTES) for prefix in prefixes)
        return [Format(writer.name, writer.namespace, writer.schema) for writer in writers]

    def sets(self) -> Sequence[Set]:
        return public_sets(self._gateway, self._audience)

    def count(self, selection: Selection) -> int:
        self._await_format(selection.prefix)
        return _count(
            self._store, self._store.changes.state().change, *_bounds(selection), self._audience
        )

    def entries(self, selection: Selection, after: int, limit: int) -> Iterator[Entry]:
        if not selection.headers_only or selection.prefix in FORMAT_SETS:
            return _entries(self.columns(selection, after, limit))
        return self._headers(self._rows(selection, after, limit, ()))

    def columns(self, selection: Selection, after: int, limit: int) -> Columns:
        if after and self._read_ahead:
            key = self._key(selection, after, limit)
            if ready := self._read_ahead.take(self._state, key):
                return ready
        rows = self._rows(selection, after, limit, _content(selection.prefix))
        return self._columns(list(zip(*rows, strict=True)), selection.prefix)

    def expect(self, selection: Selection, after: int, limit: int) -> None:
        def make() -> Columns:
            span, content = self._span(selection, after), _content(selection.prefix)
            return self._columns(self._listings.columns(span, limit, content), selection.prefix)

        if self._read_ahead:
            self._read_ahead.start(self._state, self._key(selection, after, limit), make)

    def _key(self, selection: Selection, after: int, limit: int) -> Hashable:
        written = None if selection.prefix == "oai_dc" else self._attributes
        privacy = written and privacy_of(self._gateway)
        return selection, after, limit, self._audience, written, privacy, self._record_url

    @cached_property
    def _arks(self) -> Arks:
        return Arks(self._gateway)

    @cached_property
    def _attributes(self) -> AttributeSchema:
        return self._gateway.attributes

    def get(self, identifier: str, prefix: str) -> Entry | None:
        if not identifier.startswith(self._oai_prefix):
            return None
        self._await_format(prefix)
        stored = self._store.records.get(identifier.removeprefix(self._oai_prefix))
        if stored is None:
            return None
        if prefix in FORMAT_SETS and FORMAT_SETS[prefix] not in memberships_of("", stored.openaire):
            return Entry(stored.change, identifier, _moment(stored.datestamp))
        columns = [[each] for each in listed(stored, _content(prefix))]
        return next(_entries(self._columns(columns, prefix)))

    def _rows(
        self, selection: Selection, after: int, limit: int, content: Sequence[str]
    ) -> list[Any]:
        barred = self._audience.barred
        if selection.set and (selection.set[0] == "~" or not _view(selection.set, barred)[1]):
            return []
        return self._listings.page(self._span(selection, after), limit, content)

    def _span(self, selection: Selection, after: int) -> Span:
        self._await_format(selection.prefix)
        span = self._listings.span(*_bounds(selection))
        return span._replace(after=max(span.after, after), audience=self._audience)

    def _await_format(self, prefix: str) -> None:
        """After an upgrade, a list in a new format would lack records for good if given early."""
        if prefix in FORMAT_SETS and prefix != "oai_openaire":
            deadline = time.monotonic() + 5
            if not fill_format_sets(self._gateway, lambda: time.monotonic() > deadline):
                raise StoreError(f"The records that qualify for {prefix} are still being found.")

    def _headers(self, rows: list[Any]) -> Iterator[Entry]:
        for change, id_, key, _ in rows:
            moment, sets, withheld = _heading(key, self._audience.barred)
            yield Entry(change, self._oai_prefix + id_, moment, None, sets, withheld)

    def _columns(self, columns: Sequence[Sequence[Any]], prefix: str) -> Columns:
        if not columns:
            return Columns((), (), (), {}, (), ())
        changes, ids, keys, origins, *content = columns
        metadata: Sequence[bytes | None] = content[0]
        if prefix == "edm":
            metadata = self._for_europeana(changes)
        elif prefix != "oai_dc":
            contents = list(zip(*content, strict=True))
            work = Work(prefix, self._attributes, self._record_url, contents)
            if xml_writer(prefix, self._attributes).uses_original:
                mappings = {
                    key: mapping_of(self._gateway, *key) for key in corrected_under(contents)
                }
                work = work._replace(privacy=privacy_of(self._gateway), mappings=mappings)
            metadata = render(work, self._renderers)
        linkable = (
            changes if self._arks.naan else self._store.files.changes(changes[0] - 1, changes[-1])
        )
        if linkable and prefix != "edm":
            metadata = self._with_links(metadata, changes, set(linkable), prefix)
        start = f" {self._oai_prefix}"
        identifiers = (start + start.join(ids)).encode().split()
        headings = {key: _heading(key, self._audience.barred) for key in set(keys)}
        about = list(map(_about, origins)) if any(origins) else origins
        return Columns(changes, identifiers, keys, headings, metadata, about)

    def _for_europeana(self, changes: Sequence[int]) -> list[bytes | None]:
        """A record's files and its source decide what it says, and whether it qualifies."""
        writer = profile_writer("edm", self._attributes)
        written: dict[int, bytes] = {}
        for change, row in self._store.versions.by_change(list(changes)).items():
            link = self._record_url + row.id
            record = linked_record(row, link, self._attributes, page=True, ark=self._arks.of(row))
            if not (row.deleted or row.visibility) and writer.accepts(record):
                record = with_providers(self._gateway, record, row.source)
                written[change] = writer.element(record, link)
        return list(map(written.get, changes))

    def _with_links(
        self,
        metadata: Sequence[bytes | None],
        changes: Sequence[int],
        linkable: set[int],
        prefix: str,
    ) -> list[bytes | None]:
        """Links depend on the request's address and on the time, so they are never stored."""
        places = {c: at for at, c in enumerate(changes) if c in linkable and metadata[at]}
        writer, linked = xml_writer(prefix, self._attributes), list(metadata)
        # Dublin Core has no place of its own for the permanent link.
        page = prefix in ("oai_dc", "qdc")
        for change, row in self._store.versions.by_change(list(places)).items():
            link = self._record_url + row.id
            if not ((ark := self._arks.of(row)) or row.editions_json):
                continue
            public = public_record(self._gateway, row, writer)
            record = linked_record(row, link, self._attributes, public, page=page, ark=ark)
            if isinstance(writer, MetsWriter):
                linked[places[change]] = public_mets(self._gateway, row, record, link, writer)
            elif record.links:
                linked[places[change]] = writer.element(record, link)
        return linked


def _content(prefix: str) -> Sequence[str]:
    """The fields of `StoredRecord` that a format is made from."""
    if prefix == "oai_dc":
        return ("oai_dc",)
    return CONTENT + ORIGINAL if xml_writer(prefix, DEFAULT_ATTRIBUTES).uses_original else CONTENT


def _entries(columns: Columns) -> Iterator[Entry]:
    """A record with no metadata no longer meets the format, so harvesters must drop it."""
    changes, identifiers, keys, headings, metadata, about = columns
    for place, key in enumerate(keys):
        moment, sets, withheld = headings[key]
        entry = Entry(changes[place], identifiers[place].decode(), moment, None, sets, True)
        if metadata[place] and not withheld:
            entry = entry._replace(metadata=metadata[place], deleted=False, about=about[place])
        yield entry


@lru_cache(maxsize=4096)
def _heading(key: str, barred: frozenset[str]) -> Heading:
    datestamp, is_public, set_list = read_heading(key)
    sets, admitted = _view(set_list, barred)
    return Heading(_moment(datestamp), sets, not (is_public and admitted))


@lru_cache(maxsize=4096)
def _view(set_list: str, barred: frozenset[str]) -> tuple[tuple[str, ...], bool]:
    """The sets that a header may name, and whether that is all of them."""
    listed = set_list.split()
    sets = [spec for spec in listed if spec[0] != "~"]
    shown = [spec for spec in sets if Audience(barred).admits((spec,))]
    admitted = len(shown) == len(sets)
    kinds = (HIDDEN,) if admitted else (HIDDEN, CLOSED)
    unseen = {marked_set(mark) for mark in listed if mark.startswith(kinds)}
    return tuple(spec for spec in shown if spec not in unseen), admitted


@lru_cache(maxsize=4096)
def _moment(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


@lru_cache(maxsize=64)
def _count(
    store: Store,
    change: int,
    specs: tuple[str, ...],
    start: int | None,
    end: int | None,
    audience: Audience,
) -> int:
    """Remembered for as long as `change` is the store's last."""
    return store.listings.count(specs, start, end, audience)


def _bounds(selection: Selection) -> tuple[tuple[str, ...], int | None, int | None]:
    specs = (selection.set, FORMAT_SETS.get(selection.prefix))
    start, end = (int(at.timestamp()) if at else None for at in (selection.start, selection.end))
    return tuple(filter(None, specs)), start, end


def _about(origin: str | None) -> bytes | None:
    if not origin:
        return None
    (base_url, datestamp, namespace, harvested, earlier), identifier = read_origin(origin)
    if not base_url:
        return None
    write = _provenance_writer(base_url, namespace, harvested)
    return write(identifier, datestamp, earlier)


@lru_cache(maxsize=1024)
def _provenance_writer(base_url: str, namespace: str | None, harvested: int) -> ProvenanceWriter:
    return ProvenanceWriter(public_address(base_url), namespace or "", _moment(harvested))
