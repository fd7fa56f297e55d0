"""Feeds of the newest records of the gateway, a collection, a source or a search."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlencode

from gateway.catalogue.arks import Arks
from gateway.catalogue.collections import CollectionError, Collections
from gateway.catalogue.file_links import public_file
from gateway.catalogue.identifiers import oai_prefix
from gateway.model.audience import Audience, Visibility
from gateway.model.sets import source_set
from gateway.search import Search
from gateway.store.stored import StoredRecord
from provider import Enclosure, Feed, FeedEntry

if TYPE_CHECKING:
    from gateway.application import Gateway


class Topic(NamedTuple):
    """What a feed follows, named as in its URL. All that is given must hold."""

    q: str = ""
    collection: str = ""
    source: str = ""
    match: str = ""
    """``best`` takes in other forms of the words of `q`."""


class _Limit(NamedTuple):
    facet: str
    value: str
    label: str


def newest(gateway: "Gateway", audience: Audience, topic: Topic, root: str) -> Feed | None:
    """None if the collection or source is unknown to `audience`. `root` is the home page's URL."""
    limits = _limits(gateway, audience, topic)
    if limits is None:
        return None
    filters = tuple((limit.facet, limit.value) for limit in limits)
    size = gateway.settings.feed_size
    search = Search(topic.q, filters, sort="newest", limit=size, facets=(), highlight=False)
    if topic.match == "best":
        search = replace(search, match="best", correct=False)
    # The closest records change as others arrive, and are no news.
    rows = [hit.record for hit in gateway.index.search(search, audience).hits if not hit.is_close]
    prefix, arks = oai_prefix(gateway), Arks(gateway)
    entries = [
        FeedEntry(
            id=prefix + row.id,
            link=f"{root}record/{row.id}",
            # The end of an embargo makes no version.
            updated=datetime.fromtimestamp(
                row.datestamp if row.editions_json else row.modified, UTC
            ),
            record=row.record,
            published=datetime.fromtimestamp(row.created, UTC),
            enclosure=_enclosure(row, f"{root}record/{row.id}"),
            identifier=arks.of(row),
        )
        for row in rows
    ]
    arguments = urlencode((("q", topic.q), *filters) if topic.q else filters)
    about = [limit.label for limit in limits] + ([f"“{topic.q}”"] if topic.q else [])
    return Feed(
        id=f"{prefix}feed?{arguments}".rstrip("?"),
        title=" · ".join((gateway.settings.name, *about)),
        link=f"{root}search?{arguments}" if arguments else root,
        entries=entries,
        description="The newest records",
        attributes=gateway.attributes,
    )


def _enclosure(row: StoredRecord, link: str) -> Enclosure | None:
    found = public_file(row, link)
    return Enclosure(found.url, found.file.media_type, found.file.size) if found else None


def _limits(gateway: "Gateway", audience: Audience, topic: Topic) -> list[_Limit] | None:
    limits = []
    if topic.collection:
        try:
            collection = Collections(gateway.store).get(topic.collection)
        except CollectionError:
            return None
        if not audience.admits((collection.spec,)):
            return None
        limits.append(_Limit("collection", collection.spec, collection.name))
    if topic.source:
        source = gateway.store.sources.find(topic.source)
        if source is None or not audience.admits((source_set(source.name),)):
            return None
        if source.visibility == Visibility.HIDDEN and not audience.sees_hidden:
            return None
        limits.append(_Limit("source", source.name, source.label))
    return limits
