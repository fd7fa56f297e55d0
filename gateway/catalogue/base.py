"""`Catalogue`: an open home without its search index."""

import os
from collections.abc import Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import msgspec

from gateway.assets.storage import open_storage
from gateway.assets.store import Assets
from gateway.settings import DATABASE_FILE, load_settings
from gateway.store import Store
from schemas import DEFAULT_ATTRIBUTES, Attribute, AttributeSchema, GatewayError

_ATTRIBUTES = "attributes"


class Catalogue:
    """A home with its settings, store and attributes. Safe to share between threads.

    The home is made if it does not exist. Keyword arguments overrule its settings, and the
    variables in `environ`.
    """

    def __init__(
        self, home: str | os.PathLike[str], environ: Mapping[str, str] = os.environ, **settings: Any
    ) -> None:
        self.home = Path(home).absolute()
        self.settings = load_settings(self.home, environ, **settings)
        try:
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise GatewayError(
                f"Cannot make the home {self.home}: {error.strerror}. Choose another with --home."
            ) from None
        self.store = Store(
            self.settings.database_url or self.home / DATABASE_FILE,
            claim_seconds=self.settings.claim_seconds,
        )

    @cached_property
    def assets(self) -> Assets:
        """The bytes of deposited files."""
        return Assets(open_storage(self.settings.asset_url or "assets", self.home))

    @property
    def attributes(self) -> AttributeSchema:
        """The library's attributes as they stand now: the same object until they change."""
        stored = self.store.documents.get(_ATTRIBUTES)
        return _decode_attributes(stored) if stored else DEFAULT_ATTRIBUTES

    def save_attributes(self, attributes: AttributeSchema) -> None:
        """Keep a schema. Bringing records into line with it is the caller's work."""
        self.store.documents.put(_ATTRIBUTES, "", msgspec.json.encode(list(attributes)).decode())

    def close(self) -> None:
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()


@lru_cache(maxsize=4)
def _decode_attributes(stored: str) -> AttributeSchema:
    return AttributeSchema(msgspec.json.decode(stored, type=list[Attribute]))
