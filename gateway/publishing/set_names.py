"""The sets of ListSets, with their names."""

from typing import TYPE_CHECKING

import msgspec

from gateway.catalogue.collections import Collections
from gateway.model.audience import Audience, Visibility
from gateway.model.sets import SOURCES, source_set
from provider import Set

if TYPE_CHECKING:
    from gateway.application import Gateway


def public_sets(gateway: "Gateway", audience: Audience) -> list[Set]:
    """The collections, the sources, and those of the partners' sets that hold records here."""
    store = gateway.store
    sets = [Set(each.spec, each.name, each.description) for each in Collections(store).all()]
    sets.append(Set(SOURCES, "Sources"))
    partners_sets: dict[str, list[str]] = {}
    for spec in store.listings.specs():
        parts = spec.split(":", 2)
        if parts[0] == SOURCES and len(parts) == 3:
            partners_sets.setdefault(f"{SOURCES}:{parts[1]}", []).append(parts[2])
    for source in store.sources.all(removed=True):
        if source.kind == "live" or source.visibility != Visibility.PUBLIC:
            continue
        spec = source_set(source.name)
        sets.append(Set(spec, source.label))
        if theirs := partners_sets.get(spec):
            stored = store.documents.get("partner-sets", source.name) or "{}"
            names = msgspec.json.decode(stored, type=dict[str, str])
            sets += (Set(f"{spec}:{each}", names.get(each) or each) for each in theirs)
    return [each for each in sets if audience.admits((each.spec,))]
