"""Telling a package what it needs to know of the library."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

import msgspec

from gateway.access.policy import current_policy
from gateway.archival.model import NAMING_SETTINGS, SOURCE_OPTIONS, Context, SourceEntry
from gateway.catalogue.collections import Collections
from gateway.catalogue.mappings import own_mappings
from gateway.catalogue.privacy import privacy_of
from gateway.harvesting.sources import partner_sets
from gateway.model.sets import source_set, with_ancestors
from gateway.publishing.identity import public_address
from gateway.store.sources import Source
from gateway.store.stored import StoredRecord
from schemas import DEFAULT_ATTRIBUTES

if TYPE_CHECKING:
    from gateway.application import Gateway


class Contexts:
    """It reads the library once, so keep it for one export."""

    def __init__(self, gateway: "Gateway") -> None:
        store, attributes = gateway.store, gateway.attributes
        sources = (each for each in store.sources.all(removed=True) if each.kind != "live")
        self.whole = Context(
            {name: getattr(gateway.settings, name, "") for name in NAMING_SETTINGS},
            None if attributes == DEFAULT_ATTRIBUTES else tuple(attributes),
            privacy_of(gateway).fields,
            tuple(_entry(gateway, each) for each in sources),
            tuple(Collections(store).all()),
            current_policy(gateway).restricted,
            own_mappings(gateway),
        )
        self._narrowed = lru_cache(maxsize=1024)(self._narrow)

    def of(self, stored: StoredRecord) -> Context:
        """A package may be given away alone, so it names no other source or collection."""
        return self._narrowed((*stored.sets, source_set(stored.source)), stored.mapping)

    def _narrow(self, sets: tuple[str, ...], mapping: str) -> Context:
        whole, specs = self.whole, set(with_ancestors(sets))
        sources = tuple(
            msgspec.structs.replace(each, set_names=_among(each, specs))
            for each in whole.sources
            if source_set(each.name) in specs
        )
        used = {mapping, *(each.mapping for each in sources)}
        return msgspec.structs.replace(
            whole,
            sources=sources,
            collections=tuple(each for each in whole.collections if each.spec in specs),
            restricted=tuple(each for each in whole.restricted if each in specs),
            mappings={name: text for name, text in whole.mappings.items() if name in used},
        )


def _among(source: SourceEntry, specs: Iterable[str]) -> dict[str, str]:
    own = (spec.removeprefix(f"{source_set(source.name)}:") for spec in sorted(specs))
    return {spec: source.set_names[spec] for spec in own if spec in source.set_names}


def _entry(gateway: "Gateway", source: Source) -> SourceEntry:
    fields = {name: getattr(source, name, None) for name in SourceEntry.__struct_fields__} | {
        "url": public_address(source.url),
        "options": {k: v for k, v in source.options.items() if k in SOURCE_OPTIONS},
        "set_names": partner_sets(gateway, source.name),
    }
    return msgspec.convert(fields, SourceEntry)
