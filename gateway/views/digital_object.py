"""`DigitalObject`: one edition of a record, as one audience may have it."""

from dataclasses import dataclass
from functools import cached_property
from typing import IO

from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import readable_files
from gateway.derivatives.pages import Page, texts_of
from gateway.model.audience import Audience
from gateway.model.editions import Edition, File
from gateway.store.stored import StoredRecord


@dataclass(frozen=True)
class DigitalObject:
    """Closed files are as if they were not there, so what is made from this shows none of them."""

    catalogue: Catalogue
    stored: StoredRecord
    edition: Edition
    audience: Audience
    derive: bool = True
    """Whether to wait for files that have not been read yet, or to leave their pages out."""

    @cached_property
    def title(self) -> str:
        return self.catalogue.attributes.title(self.stored.record) or self.stored.id

    @cached_property
    def languages(self) -> list[str]:
        values = self.catalogue.attributes.values(self.stored.record, "language")
        return [value.normal.partition("-")[0] for value in values if value.normal]

    @cached_property
    def files(self) -> list[File]:
        return readable_files(self.catalogue, self.stored, self.edition, self.audience)

    @cached_property
    def texts(self) -> list[Page]:
        """The pages, and after them the text of files that have no pictures."""
        return texts_of(
            self.catalogue, self.stored, self.edition, self.audience, derive=self.derive
        )

    @cached_property
    def pages(self) -> list[Page]:
        return [page for page in self.texts if page.is_viewed]

    @cached_property
    def recordings(self) -> list[File]:
        """The sound and film that is kept here, the main file first."""
        found = [
            file
            for file in self.files
            if file.sha256 and file.media_type.startswith(("audio/", "video/"))
            if file.use in ("original", "supplement")
        ]
        return sorted(found, key=lambda file: file != self.edition.main)

    def open(self, file: File) -> IO[bytes]:
        return self.catalogue.assets.open(file.sha256)
