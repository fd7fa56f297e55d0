"""The library's tree of collections."""

import re
import unicodedata
from dataclasses import dataclass, replace

import msgspec

from gateway.catalogue.base import Catalogue
from gateway.model.sets import SOURCES, spec_part, within
from gateway.store import Store
from schemas.errors import GatewayError, nearest
from schemas.text import clean_text

FOLLOWED = "query-sets"
"""The document that says how far the present queries have been followed."""
_KIND = "collection"
_LONGEST_NAME = 200
_LONGEST_SPEC = 500
# A setSpec, except that a leading tilde is kept for sets that the gateway uses within itself.
_SPEC = re.compile(r"(?!~)[\w\-.!~*'()]+(:[\w\-.!~*'()]+)*", re.ASCII)
_UNDECOMPOSED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})


class CollectionError(GatewayError):
    """A collection does not exist, exists already, or cannot be used as asked."""


@dataclass(frozen=True, slots=True)
class Collection:
    """A set that the library made."""

    spec: str
    """Its setSpec, which also gives its place in the tree. It never changes."""
    name: str
    description: str = ""
    query: str = ""
    """If given, the collection holds the records that this search finds, and no others."""
    match: str = "exact"
    """With ``best``, the query finds other forms of its words too."""

    @property
    def parent(self) -> str | None:
        return self.spec.rpartition(":")[0] or None


class Collections:
    """The collections themselves. What is in them is the business of `membership`."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self) -> list[Collection]:
        """Every collection, each followed by those beneath it."""
        bodies = self._store.documents.all(_KIND).values()
        found = (msgspec.json.decode(body, type=Collection) for body in bodies)
        return sorted(found, key=lambda each: each.spec.split(":"))

    def subtree(self, spec: str) -> list[Collection]:
        return [each for each in self.all() if within(each.spec, spec)]

    def find(self, wanted: str) -> Collection | None:
        """The collection with this setSpec, or else with this name in any letter case."""
        if body := self._store.documents.get(_KIND, wanted):
            return msgspec.json.decode(body, type=Collection)
        name = clean_text(wanted).casefold()
        named = [each for each in self.all() if each.name.casefold() == name]
        if len(named) > 1:
            specs = ", ".join(each.spec for each in named)
            raise CollectionError(
                f"Several collections are called {wanted!r}. Give one of {specs}."
            )
        return named[0] if named else None

    def get(self, wanted: str) -> Collection:
        """Like `find`, but a missing collection is an error that names the nearest."""
        if collection := self.find(wanted):
            return collection
        hint = nearest(wanted, (text for each in self.all() for text in (each.spec, each.name)))
        raise CollectionError(f"There is no collection {wanted!r}. {hint}".rstrip())

    def fillable(self, wanted: str) -> Collection:
        """Like `get`, but a collection that follows a query is an error."""
        collection = self.get(wanted)
        if collection.query:
            raise CollectionError(
                f"The collection {collection.spec!r} holds what the search {collection.query!r} "
                "finds. Change its query, or use another collection."
            )
        return collection

    def add(
        self, key: str, *, name: str = "", parent: str | None = None, description: str = ""
    ) -> Collection:
        """Make a collection, and any that its setSpec needs above it.

        `key` is a setSpec, or any name, from which one is made.
        """
        with self._store.transaction():
            collection = self.plan(key, name=name, parent=parent, description=description)
            self._save(collection)
            spec = collection.spec
            while (spec := spec.rpartition(":")[0]) and not self._store.documents.get(_KIND, spec):
                self._save(Collection(spec, spec.rpartition(":")[2]))
        return collection

    def plan(
        self, key: str, *, name: str = "", parent: str | None = None, description: str = ""
    ) -> Collection:
        """What `add` would make."""
        key = clean_text(key)
        is_spec = _SPEC.fullmatch(key) is not None
        name = name or (key.rpartition(":")[2] if is_spec else key)
        spec = (f"{self.get(parent).spec}:" if parent else "") + (key if is_spec else _slug(key))
        collection = _checked(Collection(spec, name, description))
        if self._store.documents.get(_KIND, spec):
            raise CollectionError(
                f"There is already a collection {spec!r}, called {self.get(spec).name!r}. "
                "Use that, or give another setSpec."
            )
        return collection

    def update(self, wanted: str, /, **changes: str) -> Collection:
        with self._store.transaction():
            old = self.get(wanted)
            collection = _checked(replace(old, **changes))
            self._save(collection)
            if (collection.query, collection.match) != (old.query, old.match):
                self._store.documents.remove(FOLLOWED, "")
        return collection

    def forget(self, spec: str) -> None:
        """Drop a collection that has been emptied."""
        self._store.documents.remove(_KIND, spec)

    def _save(self, collection: Collection) -> None:
        self._store.documents.put(_KIND, collection.spec, msgspec.json.encode(collection).decode())


def ensure_collection(catalogue: Catalogue, wanted: str, *, dry_run: bool = False) -> str:
    """The setSpec of a collection that records can be put in, made if it does not exist."""
    collections = Collections(catalogue.store)
    with catalogue.store.transaction():
        if collections.find(wanted):
            return collections.fillable(wanted).spec
        return (collections.plan if dry_run else collections.add)(wanted).spec


def _checked(collection: Collection) -> Collection:
    name = clean_text(collection.name)
    if not 0 < len(name) <= _LONGEST_NAME:
        raise CollectionError(f"A collection's name must have 1 to {_LONGEST_NAME} characters.")
    if not _SPEC.fullmatch(collection.spec) or len(collection.spec) > _LONGEST_SPEC:
        raise CollectionError(
            f"No setSpec of up to {_LONGEST_SPEC} characters can be made for {name!r}. "
            "Give a short one, and the name beside it."
        )
    if collection.match not in ("exact", "best"):
        raise CollectionError(f"There is no match {collection.match!r}. Give exact or best.")
    if within(collection.spec, SOURCES):
        raise CollectionError(
            f"The set {SOURCES!r} holds one set for each source. Choose another setSpec."
        )
    return replace(collection, name=name, description=clean_text(collection.description))


def _slug(name: str) -> str:
    """``mapy-lodzi`` for "Mapy Łodzi". A name in another script is escaped instead."""
    decomposed = unicodedata.normalize("NFKD", name.casefold().translate(_UNDECOMPOSED))
    plain = "".join(char for char in decomposed if not unicodedata.combining(char))
    slug = "-".join(re.findall(r"[^\W_]+", plain))
    return slug if slug.isascii() else "c" + spec_part(name)
