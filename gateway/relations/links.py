"""Resolving relations between our own records to their IRIs, whichever arrives first.

A record has *names*: its identifiers and, within its source, its title. A relation has *keys*, best
first, and leads to the one other record that has a key as its name. Names, keys and the links that
were made are kept in a ledger, a graph of its own that no query sees. So when a record changes,
just the relations that could be affected are resolved again.
"""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator
from hashlib import blake2b
from itertools import islice
from typing import Any

from pyoxigraph import DefaultGraph, Literal, NamedNode, Quad, Store

from crosswalks.formats.rdf.terms import literal
from gateway.relations.vocabulary import expanded
from gateway.store.stored import StoredRecord
from schemas import ROLES, AttributeSchema, Record, Value

LEDGER = NamedNode(expanded("gateway:ledger"))

_NAME, _KEY, _RELATIONS = (NamedNode(f"{LEDGER.value}-{n}") for n in ("name", "key", "relations"))
_PROPERTIES = {
    name: NamedNode(expanded(f"dcterms:{name}"))
    for name, role in ROLES.items()
    if role.element in ("relation", "source")
}
_PAIRS = [
    (_PROPERTIES[one], _PROPERTIES[other])
    for one, other in (
        ("isPartOf", "hasPart"),
        ("isVersionOf", "hasVersion"),
        ("isFormatOf", "hasFormat"),
        ("isReferencedBy", "references"),
        ("isReplacedBy", "replaces"),
        ("isRequiredBy", "requires"),
    )
]
_INVERSES = dict(_PAIRS) | {other: one for one, other in _PAIRS}
_PUBLIC = DefaultGraph()


def _key(scope: str, text: str) -> str:
    """Short enough to lie inside the store's keys, with no entry in its dictionary."""
    bare = text.casefold().removeprefix("https://").removeprefix("http://").rstrip("/. ")
    return b64encode(blake2b(f"{scope}\0{bare}".encode(), digest_size=9).digest()).decode()


def _identifier_keys(source: str, text: str, normal: str | None = None) -> list[str]:
    """Its key in the source and, unless it is as local as "123", its key everywhere."""
    is_global = normal or (":" in text and " " not in text)
    return [_key(scope, normal or text) for scope in ((source, "") if is_global else (source,))]


def _relation_keys(source: str, role: str, value: Value) -> list[str]:
    keys = _identifier_keys(source, value.uri) if value.uri else []
    keys += _identifier_keys(source, value.text, value.normal)
    if value.normal:
        keys += _identifier_keys(source, value.text)
    if role == "isPartOf" and not value.scheme:
        # A series statement ends in the number within the series.
        titles = (value.text, value.text.partition(" ; ")[0])
        keys += (_key(f"{source} title", title) for title in titles)
    return list(dict.fromkeys(keys))


def ledger_entries(
    row: StoredRecord, record: Record, iri: str, attributes: AttributeSchema
) -> tuple[str, bool]:
    """A record's part of the ledger as N-Quads, and whether it states any relation."""
    names = {_key("", iri), *_identifier_keys(row.source, row.identifier)}
    relations = []
    for value in record.values:
        role = attributes.roles.get(value.attribute, "")
        if role == "identifier":
            names.update(_identifier_keys(row.source, value.text, value.normal))
        elif role in _PROPERTIES:
            relations.append((role, _relation_keys(row.source, role, value)))
    if title := attributes.title(record):
        names.add(_key(f"{row.source} title", title))
    # Articles carry their journal's ISSN as an identifier too, and it is not their name.
    names.difference_update(key for role, keys in relations if role == "isPartOf" for key in keys)
    pairs = [(_NAME, name) for name in names]
    if relations:
        pairs += ((_KEY, key) for _, keys in relations for key in keys)
        pairs.append((_RELATIONS, json.dumps(relations)))
    lines = (f"<{iri}> {name} {literal(text)} {LEDGER} .\n" for name, text in pairs)
    return "".join(lines), bool(relations)


class Links:
    """The links in one store."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def referrers(self, record: NamedNode) -> set[Any]:
        """The records with a relation that one of this record's names could answer."""
        names = self._objects(record, _NAME)
        return {each for name in names for each in self._subjects(_KEY, name)}

    def unlink(self, record: NamedNode) -> None:
        """Take back the links that the record's own relations gave."""
        for entry in list(self._store.quads_for_pattern(record, None, None, LEDGER)):
            if isinstance(target := entry.object, NamedNode):
                self._store.remove(entry)
                inverse = _INVERSES.get(entry.predicate)
                if not (inverse and Quad(target, inverse, record, LEDGER) in self._store):
                    for quad in _public(record, entry.predicate, target):
                        self._store.remove(quad)

    def resolve(self, records: Iterable[NamedNode]) -> None:
        records = list(records)
        for record in records:
            self.unlink(record)
        self._store.extend(quad for record in records for quad in self._links_of(record))

    def _links_of(self, record: NamedNode) -> Iterator[Quad]:
        for stated in self._objects(record, _RELATIONS):
            for role, keys in json.loads(stated.value):
                if target := next(filter(None, (self._only(key, record) for key in keys)), None):
                    yield Quad(record, _PROPERTIES[role], target, LEDGER)
                    yield from _public(record, _PROPERTIES[role], target)

    def _only(self, key: str, other_than: NamedNode) -> Any:
        named = (each for each in self._subjects(_NAME, Literal(key)) if each != other_than)
        return found[0] if len(found := list(islice(named, 2))) == 1 else None

    def _objects(self, subject: NamedNode, predicate: NamedNode) -> list[Any]:
        return [q.object for q in self._store.quads_for_pattern(subject, predicate, None, LEDGER)]

    def _subjects(self, predicate: NamedNode, key: Literal) -> Iterator[Any]:
        return (q.subject for q in self._store.quads_for_pattern(None, predicate, key, LEDGER))


def _public(record: NamedNode, predicate: NamedNode, target: NamedNode) -> Iterator[Quad]:
    """A link, and its converse, so that a query need not know which end stated it."""
    yield Quad(record, predicate, target, _PUBLIC)
    if inverse := _INVERSES.get(predicate):
        yield Quad(target, inverse, record, _PUBLIC)
