"""Editions and files as the API and the command line give them in JSON."""

from typing import Annotated, Self

from msgspec import Meta, Struct

from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import file_url, readable_editions
from gateway.model import editions
from gateway.model.audience import Audience
from gateway.model.times import iso_time_if_any
from gateway.store.stored import StoredRecord


class File(Struct):
    """A file that the asker may read."""

    path: str
    size: int | None
    media_type: str
    sha256: Annotated[str | None, Meta(description="Null for a file that is only an address.")]
    url: str
    main: bool
    use: editions.Use
    page: Annotated[int | None, Meta(description="Its place in the order of pages, from 1.")]
    label: str | None
    pronom: str | None
    access: Annotated[str, Meta(description="public, restricted or private.")]
    embargo: Annotated[str | None, Meta(description="Until then only staff may read it.")]

    @classmethod
    def of(cls, file: editions.File, edition: editions.Edition, link: str) -> Self:
        return cls(
            path=file.path,
            size=None if file.url else file.size,
            media_type=file.media_type,
            sha256=file.sha256 or None,
            url=file_url(link, edition, file),
            main=file == edition.main,
            use=file.use,
            page=file.page or None,
            label=file.label or None,
            pronom=file.pronom or None,
            access=file.access.name.lower(),
            embargo=iso_time_if_any(file.embargo),
        )


class Edition(Struct):
    """A numbered list of files. Those that are closed to the asker are left out."""

    number: int
    state: editions.State
    created: str | None
    published: str | None
    files: list[File]

    @classmethod
    def of(cls, edition: editions.Edition, files: list[editions.File], link: str) -> Self:
        created, published = map(iso_time_if_any, (edition.created, edition.published))
        shown = [File.of(each, edition, link) for each in files]
        return cls(edition.number, edition.state, created, published, shown)


def editions_for(
    catalogue: Catalogue, stored: StoredRecord, audience: Audience, link: str
) -> list[Edition]:
    """`link` is the record's permanent link."""
    return [Edition.of(*each, link) for each in readable_editions(catalogue, stored, audience)]
