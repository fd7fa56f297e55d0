"""The records that this machine indexed without their text, while asset storage was failing."""

import logging
from pathlib import Path

from gateway.assets.errors import AssetError
from gateway.catalogue.base import Catalogue
from gateway.search.index.full_text import with_full_text
from gateway.store.stored import StoredRecord

log = logging.getLogger(__name__)

_PREFIX = "missed-text-"


def missed_text(catalogue: Catalogue) -> dict[str, Path]:
    """For each such record's id, the file that marks it."""
    marks = (catalogue.home / "index").glob(f"{_PREFIX}*")
    return {path.name.removeprefix(_PREFIX): path for path in marks}


class TextFetcher:
    """Serves one spell of indexing. After a failure it stops asking, since each may take long."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._has_failed = False

    def added_to(self, document: str, stored: StoredRecord) -> str:
        if not self._has_failed:
            try:
                return with_full_text(document, self._catalogue, stored)
            except (AssetError, OSError) as error:
                log.warning("The text of files will be indexed once it can be read: %s", error)
                self._has_failed = True
        (self._catalogue.home / "index" / f"{_PREFIX}{stored.id}").touch()
        return document
