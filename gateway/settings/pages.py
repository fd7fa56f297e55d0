"""Settings for the readers' pages, SRU and live partners."""

from dataclasses import dataclass, field
from typing import Annotated

from msgspec import Meta

_RecordLink = Annotated[str, Meta(pattern=r"^https?://\S+\{id\}\S*\Z")]


@dataclass(frozen=True, kw_only=True)
class PageSettings:
    tagline: str = ""
    """The line above the search box on the home page. If empty, a translated one is used."""
    logo: str = ""
    """An SVG, PNG, JPEG, GIF or WebP file for the header. A relative path starts at the home."""
    colour: Annotated[str, Meta(pattern=r"^#([0-9a-fA-F]{3}){1,2}\Z")] = "#17565c"
    """The colour of links and buttons. It is darkened or lightened as far as contrast requires."""
    language: Annotated[str, Meta(pattern=r"^[a-z]{2,3}(-[A-Za-z0-9]{2,8})*\Z")] = "en"
    """The language of the pages for a reader whose browser asks for none that is offered."""
    results_per_page: Annotated[int, Meta(ge=1, le=100)] = 20
    """How many results a page shows."""
    catalogue_links: dict[str, _RecordLink] = field(default_factory=dict)
    """For a source's name, the address of a record in its own catalogue, with `{id}` for the
    record's identifier there."""
    sru_page_size: Annotated[int, Meta(ge=1, le=1000)] = 100
    """The most records in one SRU response."""
    live_deadline: Annotated[float, Meta(gt=0, le=60)] = 3.0
    """How many seconds a live partner has to answer."""
    live_response_bytes: Annotated[int, Meta(ge=1000)] = 2_000_000
    """The most bytes in a live partner's answer, after decompression."""
