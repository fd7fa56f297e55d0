"""Flask blueprints that publish anybody's records by OAI-PMH 2.0, RSS and Atom."""

from provider.feeds import Enclosure, Feed, FeedEntry, feed_blueprint
from provider.oai import oai_blueprint
from provider.provenance_element import provenance
from provider.repository import OAI_DC, Entry, Format, Identity, Repository, Selection, Set

__all__ = [
    "OAI_DC",
    "Enclosure",
    "Entry",
    "Feed",
    "FeedEntry",
    "Format",
    "Identity",
    "Repository",
    "Selection",
    "Set",
    "feed_blueprint",
    "oai_blueprint",
    "provenance",
]
