"""`SearchIndex`: the entry point to this machine's search index."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from hashlib import sha256
from typing import TypeVar

from gateway.catalogue.base import Catalogue
from gateway.model.audience import Audience
from gateway.search.curation.overrides import Rulings, Verdicts
from gateway.search.curation.revision import revisions
from gateway.search.curation.synonyms import Synonyms, Thesaurus
from gateway.search.duplicates.grouping import DoubtfulPair, Grouper
from gateway.search.duplicates.matching import Comparison
from gateway.search.index import indexer_process, verify
from gateway.search.index.directory import Folder, is_tantivy_failure
from gateway.search.index.freshness import Freshness
from gateway.search.index.indexer import Indexer, StoppedError
from gateway.search.index.schema import FORMAT
from gateway.search.index.view import View
from gateway.search.query.parsing import parse_query
from gateway.search.query.results import (
    DictionaryPage,
    FacetPage,
    FacetValue,
    Holding,
    Results,
    Search,
)
from gateway.search.query.tree import Exact, Phrase, Query, Words, walk
from gateway.search.retrieval import browse, facet_lists, relations, searching, similar
from gateway.search.retrieval.compiling import knows_field
from gateway.search.retrieval.doubtful_pairs import doubtful_pairs
from gateway.store.stored import StoredRecord

log = logging.getLogger(__name__)

T = TypeVar("T")

_EVERYONE = Audience()


class SearchIndex:
    """Derived from the store, which it follows by itself. Safe to share between threads.

    Every method that reads takes an audience, and gives only records that the store shows to it.
    """

    def __init__(self, gateway: Catalogue) -> None:
        self._catalogue = gateway
        self._folder = Folder(gateway.home / "index")
        self._freshness = Freshness(gateway, self._folder)
        self._curated: tuple[dict[str, str], Thesaurus, Verdicts] = {}, Thesaurus(()), Verdicts(())

    def search(self, search: Search, audience: Audience = _EVERYONE) -> Results:
        return self._read(
            audience, lambda view: searching.run_search(self._catalogue, view, search)
        )

    def matching_ids(
        self,
        query: str | Query,
        audience: Audience,
        spec: str | None = None,
        *,
        after: int = 0,
        until: int | None = None,
        match: str = "exact",
        with_files: bool = True,
    ) -> Iterator[str]:
        """Every match in the set `spec` whose last change is in (`after`, `until`].

        These are the index's own word: check a record with the store before showing it.
        Best matching gives the records that have all the words, and not the closest others.
        """

        def ids(view: View) -> Iterator[str]:
            view = view if with_files else view.descriptions
            return searching.matching_ids(view, query, spec, after, until, match)

        return self._read(audience, ids)

    def facet_values(
        self,
        search: Search,
        facet: str,
        audience: Audience,
        text: str = "",
        *,
        by_name: bool = False,
    ) -> FacetPage:
        """The creators or subjects of what `search` finds, paged by its offset and limit."""
        return self._read(
            audience, lambda v: facet_lists.list_values(v, search, facet, text, by_name=by_name)
        )

    def similar(self, row: StoredRecord, audience: Audience, limit: int = 5) -> list[StoredRecord]:
        """The likest other works, a record for each."""
        return self._read(audience, lambda view: similar.similar(view, row, limit))

    def browse(
        self, field: str, audience: Audience, start: str = "", limit: int = 50
    ) -> DictionaryPage:
        return self._read(audience, lambda view: browse.browse(view, field, start, limit))

    def suggest(
        self, text: str, audience: Audience, field: str | None = None, limit: int = 10
    ) -> tuple[FacetValue, ...]:
        """Type-ahead: from `field`, or else from titles, names and subjects."""
        return self._read(audience, lambda view: browse.suggest(view, text, field, limit))

    def identified_by(self, text: str, audience: Audience, limit: int = 20) -> list[StoredRecord]:
        """The records that have this standard number, in any spelling, or this identifier."""
        return self._read(audience, lambda view: relations.identified_by(view, text, limit))

    def parents(self, row: StoredRecord, audience: Audience) -> list[StoredRecord]:
        return self._read(audience, lambda view: relations.parents(view, row))

    def parts(self, row: StoredRecord, audience: Audience, limit: int = 100) -> list[StoredRecord]:
        return self._read(audience, lambda view: relations.parts(view, row, limit))

    def same_work(self, row: StoredRecord, audience: Audience) -> tuple[Holding, ...]:
        """The other records of the group that `row` is in."""
        return self._read(audience, lambda view: Grouper(view).holdings([row])[0])

    def compared_with(
        self, row: StoredRecord, audience: Audience
    ) -> list[tuple[StoredRecord, Comparison]]:
        """The records that were considered for its group, each with what agrees or differs."""
        return self._read(audience, lambda view: Grouper(view).candidates(row))

    def doubtful_pairs(
        self, query: str, audience: Audience, after: int = 0
    ) -> tuple[list[DoubtfulPair], int | None]:
        """A page of the pairs that were nearly grouped, and the `after` of the next page."""
        return self._read(audience, lambda view: doubtful_pairs(view, query, after))

    def knows_field(self, name: str) -> bool:
        return knows_field(self._catalogue.attributes, name)

    def uses_collections(self, query: str | Query) -> bool:
        """Whether what `query` finds depends on the sets that records are in."""
        tree = parse_query(query, self.knows_field) if isinstance(query, str) else query
        names = (node.field for node in walk(tree) if isinstance(node, Words | Phrase | Exact))
        return any(name and name.lower() in ("collection", "set") for name in names)

    def meaning(self) -> str:
        """A stamp that changes whenever a query may come to match other records than it did."""
        shape = [
            (each.id, each.name, each.parent, each.role) for each in self._catalogue.attributes
        ]
        synonyms = revisions(self._catalogue.store).get("synonyms")
        return sha256(ascii((FORMAT, shape, synonyms)).encode()).hexdigest()[:16]

    def catch_up(self, stop: threading.Event | None = None) -> int:
        """Index all that the store has committed, rebuilding if need be, unless told to `stop`.

        Gives the change number reached.
        """
        with suppress(StoppedError):
            return Indexer(self._catalogue, self._folder, stop or threading.Event()).catch_up()
        return self.reached()

    def reached(self) -> int:
        """The last change that is indexed."""
        position = self._folder.position()
        return position.change if position else 0

    def is_busy(self) -> bool:
        """Whether a process is indexing a long job now."""
        return self._folder.is_busy()

    def following(self) -> AbstractContextManager[None]:
        """Around a long import or harvest: index beside it. Call `catch_up` afterwards."""
        return indexer_process.following(self._catalogue)

    def rebuild(self, on_progress: Callable[[int], None] | None = None) -> int:
        """Index the store afresh while the old index serves. Gives the number of records."""
        Indexer(self._catalogue, self._folder, threading.Event()).rebuild(on_progress)
        self.catch_up()
        return self._read(_EVERYONE, lambda view: view.searcher.num_docs)

    def check(self) -> list[str]:
        """What is wrong with the index's files, and where it differs from the store."""
        position = self._folder.position()
        if position and (damaged := self._folder.damage(position.generation)):
            return [f"The index file {name} is missing or damaged." for name in damaged]
        self.catch_up()
        return self._read(Audience(sees_hidden=True), verify.differences)

    def close(self) -> None:
        self._freshness.close()

    def _read(self, audience: Audience, work: Callable[[View], T], *, retries: int = 2) -> T:
        store, attributes = self._catalogue.store, self._catalogue.attributes
        state = store.changes.state()
        position = self._freshness.position(state)
        try:
            snapshot = self._freshness.snapshot(position)
            return work(View(snapshot, store, state.change, audience, attributes, *self._aids()))
        except BaseException as error:
            # A generation that a rebuild has just removed looks damaged too, and is left alone.
            if not (retries and is_tantivy_failure(error)):
                raise
            if not self._folder.damage(position.generation):
                raise
            log.warning("The search index cannot be read (%s), and is replaced.", error)
        self._folder.discard(position.generation)
        return self._read(audience, work, retries=retries - 1)

    def _aids(self) -> tuple[Thesaurus, Verdicts]:
        store, curated = self._catalogue.store, self._curated
        if (stamps := revisions(store)) != curated[0]:
            curated = stamps, Thesaurus(Synonyms(store).all()), Verdicts(Rulings(store).all())
            self._curated = curated
        return curated[1:]
