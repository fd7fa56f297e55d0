"""`Gateway`: an open home, which every application function takes as its first argument."""

import os
import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gateway.catalogue.base import Catalogue

if TYPE_CHECKING:
    from gateway.search import SearchIndex


class Gateway(Catalogue):
    """A home with its settings, store and search index. Safe to share between threads.

    The home is made if it does not exist. Keyword arguments overrule its settings, and the
    variables in `environ`.
    """

    def __init__(
        self, home: str | os.PathLike[str], environ: Mapping[str, str] = os.environ, **settings: Any
    ) -> None:
        super().__init__(home, environ, **settings)
        self._index: SearchIndex | None = None
        self._opening = threading.Lock()

    @property
    def index(self) -> "SearchIndex":
        """This machine's search index, opened when it is first needed."""
        with self._opening:
            if self._index is None:
                from gateway.search import SearchIndex

                self._index = SearchIndex(self)
            return self._index

    def close(self) -> None:
        if self._index is not None:
            self._index.close()
        super().close()
