"""Keeping the graph in step with the store, and telling whether it may answer."""

import threading
from collections.abc import Iterable, Sequence
from hashlib import sha256
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from pyoxigraph import NamedNode, RdfFormat, Store

from gateway.catalogue.base import Catalogue
from gateway.model.audience import Audience
from gateway.relations.directory import Directory, Generation
from gateway.relations.links import Links, ledger_entries
from gateway.relations.triples import Triples
from gateway.relations.vocabulary import expanded
from gateway.store.stored import StoredRecord
from schemas import GatewayError

FORMAT = 1
"""Raise it whenever the same record would give other triples: graphs then rebuild."""

NO_BASE = "http://gateway.invalid"
"""Stands for the address of each request, where ``base_url`` is not set."""

_BATCH = 10_000
_MOST_BEHIND = 20_000
_TYPE, _FILE = NamedNode(expanded("rdf:type")), NamedNode(expanded("gateway:file"))


class Snapshot(NamedTuple):
    path: Path
    changed: list[str]
    """The IRIs of records that changed after it was made. If it has one of them, it is stale."""


class Graph:
    """The records that `audience` may see, as RDF on this machine's disk."""

    def __init__(self, catalogue: Catalogue, audience: Audience, *, is_held: bool = False) -> None:
        """While it `is_held`, records may have private values: it neither answers nor follows."""
        self._catalogue, self._audience, self._is_held = catalogue, audience, is_held
        self._attributes = attributes = catalogue.attributes
        self._directory = Directory(catalogue.home)
        self.base = catalogue.settings.base_url.rstrip("/") or NO_BASE
        self._triples = Triples(catalogue, self.base, audience)
        self._sets = self._triples.of_sets()
        state = catalogue.store.changes.state()
        roles, barred = sorted(attributes.roles.items()), sorted(audience.barred)
        naan = catalogue.settings.ark_naan
        frame = _digest((FORMAT, state.identity, self.base, roles, barred, naan))
        self._wanted = Generation(0, state.change, frame, _digest(self._sets))

    def snapshot(self) -> Snapshot | None:
        """None if what there is could show something that is no longer public."""
        current, wanted = self._directory.current(), self._wanted
        if self._is_held or (current.frame, current.sets) != (wanted.frame, wanted.sets):
            return None
        changed = self._catalogue.store.records.changed_since(current.change, _MOST_BEHIND)
        if len(changed) == _MOST_BEHIND:
            return None
        return Snapshot(self._directory.path(current), [*map(self._triples.record_iri, changed)])

    def catch_up(self, stop: threading.Event | None = None) -> None:
        """Follow the store to where it was when this object was made, unless told to `stop`."""
        if self._is_held:
            return
        with self._directory.lock():
            old, wanted = self._directory.current(), self._wanted
            basis = old if old.frame == wanted.frame else None
            if basis and old.change >= wanted.change and old.sets == wanted.sets:
                return
            reached = basis.change if basis else 0
            new = Generation(old.number + 1, max(reached, wanted.change), wanted.frame, wanted.sets)
            try:
                path = self._directory.begin(new, basis)
                if self._write(path, reached, stop or threading.Event()):
                    self._directory.publish(new)
                return
            except (OSError, RuntimeError) as error:
                problem = str(error)
        self._directory.discard()
        raise GatewayError(f"The graph could not be written, and will be built again: {problem}")

    def _write(self, path: Path, after: int, stop: threading.Event) -> bool:
        """The store is closed when this returns, since nothing else refers to it."""
        store, unresolved = Store(path), set[Any]()
        batches = self._catalogue.store.records.batches(
            after=after, until=self._wanted.change, original=False
        )
        rows = chain.from_iterable(batches)
        while batch := list(islice(rows, _BATCH)):
            if stop.is_set():
                return False
            unresolved |= self._replace(store, batch) if after else self._add(store, batch)
        Links(store).resolve(unresolved)
        for kind in ("gateway:Collection", "gateway:Source"):
            found = store.quads_for_pattern(None, _TYPE, NamedNode(expanded(kind)))
            _remove(store, [each.subject for each in found])
        store.load(self._sets, RdfFormat.N_TRIPLES, lenient=True)
        store.flush()
        if not after:
            store.optimize()
        return True

    def _replace(self, store: Store, rows: Sequence[StoredRecord]) -> set[Any]:
        """Gives the records whose relations have to be resolved again."""
        links = Links(store)
        records = [NamedNode(self._triples.record_iri(row.id)) for row in rows]
        unresolved = set[Any]().union(*map(links.referrers, records))
        for record in records:
            links.unlink(record)
            files = [each.object for each in store.quads_for_pattern(record, _FILE, None)]
            _remove(store, [record, *files])
        return unresolved.union(self._add(store, rows), *map(links.referrers, records))

    def _add(self, store: Store, rows: Sequence[StoredRecord]) -> set[Any]:
        """Gives those of the records that state relations."""
        lines: list[str] = []
        related = set()
        for row in rows:
            if row.shown_to(self._audience):
                record, iri = row.record, self._triples.record_iri(row.id)
                entries, is_related = ledger_entries(row, record, iri, self._attributes)
                lines += (self._triples.of_record(row, record), entries)
                if is_related:
                    related.add(NamedNode(iri))
        # The bulk loader is faster, but leaves files of its own however little it loads.
        load = store.bulk_load if len(rows) > _BATCH // 10 else store.load
        load("".join(lines), RdfFormat.N_QUADS, lenient=True)
        return related


def _remove(store: Store, subjects: Iterable[Any]) -> None:
    for subject in subjects:
        for quad in list(store.quads_for_pattern(subject, None, None)):
            store.remove(quad)


def _digest(facts: object) -> str:
    return sha256(ascii(facts).encode()).hexdigest()
