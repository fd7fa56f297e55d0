"""Settings for OAI-PMH, feeds and permanent links."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

_DOMAIN = r"^[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)+\Z"
_EMAIL = r"^[^\s@]+@[^\s@.]+(\.[^\s@.]+)+\Z"


@dataclass(frozen=True, kw_only=True)
class PublishingSettings:
    repository_identifier: Annotated[str, Meta(pattern=_DOMAIN)] = "gateway.example.org"
    """The domain name in every OAI identifier. Choose it before anybody harvests."""
    admin_email: Annotated[str, Meta(pattern=_EMAIL)] = "admin@example.org"
    """Where harvesters' owners can write."""
    friends: tuple[Annotated[str, Meta(pattern=r"^https?://\S+\Z")], ...] = ()
    """Base URLs that Identify lists beside those of the public partners."""
    oai_page_size: Annotated[int, Meta(ge=1, le=100_000)] = 500
    """The most records on a page."""
    oai_page_bytes: Annotated[int, Meta(ge=1)] = 4_000_000
    """The most bytes on a page, before compression."""
    feed_size: Annotated[int, Meta(ge=1, le=500)] = 50
    """How many records a feed holds."""
