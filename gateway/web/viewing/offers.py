"""What a record's page offers beside its files: the viewer, players and views."""

from pathlib import PurePosixPath
from typing import NamedTuple

from flask import url_for

from gateway.catalogue.editions import current_edition, file_url
from gateway.derivatives.pages import is_viewed, readable_documents
from gateway.model.editions import File
from gateway.store.stored import StoredRecord
from gateway.views import DigitalObject
from gateway.web.context import current_audience, current_gateway
from gateway.web.viewing.named_views import offered_views

_MOST_PLAYERS = 50


class Player(NamedTuple):
    element: str
    label: str
    sources: list[str]
    """The same recording in each of its formats. A browser plays the first that it can."""
    captions: list[tuple[str, str]]
    """The language and the address of each."""


class Offers(NamedTuple):
    has_pages: bool
    players: list[Player]
    views: list[dict[str, str]]


def offers_of(stored: StoredRecord) -> Offers | None:
    """Reads no file, so the page never waits for one."""
    if (edition := current_edition(stored)) is None:
        return None
    gateway, audience = current_gateway(), current_audience()
    thing = DigitalObject(gateway, stored, edition, audience, derive=False)
    documents = readable_documents(gateway, stored, edition, audience)
    has_pages = any(is_viewed(edition, each) for each in documents)
    return Offers(has_pages, players_of(thing), offered_views(thing) if thing.files else [])


def players_of(thing: DigitalObject) -> list[Player]:
    link = url_for("links.record", record_id=thing.stored.id)
    formats: dict[tuple[str, str], list[File]] = {}
    for file in thing.recordings:
        formats.setdefault((file.media_type.partition("/")[0], _stem(file.path)), []).append(file)
    captions = [file for file in thing.files if file.sha256 and file.path.lower().endswith(".vtt")]
    return [
        Player(
            element,
            files[0].label or files[0].name,
            [file_url(link, thing.edition, file) for file in files],
            [
                (_stem(file.path)[len(stem) + 1 :], file_url(link, thing.edition, file))
                for file in captions
                if stem in (_stem(file.path), _stem(_stem(file.path)))
            ],
        )
        for (element, stem), files in list(formats.items())[:_MOST_PLAYERS]
    ]


def _stem(path: str) -> str:
    return path.removesuffix(PurePosixPath(path).suffix)
