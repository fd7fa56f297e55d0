"""The newest records of the gateway, a collection, a source or a search."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlencode

from gateway.audience import Audience, Visibility
from gateway.publishing.collections import CollectionError, Collections
from gateway.publishing.identifiers import oai_prefix
from gateway.sets import source_set
from provider import Feed, FeedEntry

if TYPE_CHECKING:
    from gateway.application import Gateway

__all__ = ["Topic", "newest"]


class Topic(NamedTuple):
    """What a feed follows, named as in its URL. All that is given must hold."""

    q: str = ""
    collection: str = ""
    source: str = ""


def newest(gateway: "Gateway", audience: Audience, topic: Topic, root: str) -> Feed | None:
    """None if the collection or source is unknown to `audience`. `root` is the home page's URL."""
    sets = _sets(gateway, audience, topic)
    if sets is None:
        return None
    ids = gateway.index.newest_ids(topic.q, audience, list(sets), gateway.settings.feed_size)
    found = gateway.store.records.many(ids, original=False)
    prefix = oai_prefix(gateway)
    entries = [
        FeedEntry(
            id=prefix + row.id,
            link=f"{root}record/{row.id}",
            updated=datetime.fromtimestamp(row.modified, UTC),
            record=row.record,
            published=datetime.fromtimestamp(row.created, UTC),
        )
        for each in ids
        if (row := found.get(each)) and row.shown_to(audience)
    ]
    arguments = urlencode({name: value for name, value in topic._asdict().items() if value})
    about = [*sets.values(), f"“{topic.q}”"] if topic.q else list(sets.values())
    return Feed(
        id=f"{prefix}feed?{arguments}".rstrip("?"),
        title=" · ".join((gateway.settings.name, *about)),
        link=f"{root}search?{arguments}" if arguments else root,
        entries=entries,
        description="The newest records",
        attributes=gateway.attributes,
    )


def _sets(gateway: "Gateway", audience: Audience, topic: Topic) -> dict[str, str] | None:
    """The name of each set that the topic is confined to, by setSpec."""
    sets = {}
    if topic.collection:
        try:
            collection = Collections(gateway.store).get(topic.collection)
        except CollectionError:
            return None
        sets[collection.spec] = collection.name
    if topic.source:
        source = gateway.store.sources.find(topic.source)
        if source is None or (source.visibility == Visibility.HIDDEN and not audience.sees_hidden):
            return None
        sets[source_set(source.name)] = source.label
    return sets if audience.admits(tuple(sets)) else None
