"""The collections and sources on which rights can be granted."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from gateway.access.errors import AccessError
from gateway.catalogue.collections import Collections
from gateway.model.sets import source_set

if TYPE_CHECKING:
    from gateway.application import Gateway


@dataclass(frozen=True, slots=True)
class Target:
    spec: str
    kind: str
    """``collection`` or ``source``."""
    label: str

    @property
    def depth(self) -> int:
        return self.spec.count(":") if self.kind == "collection" else 0


def all_targets(gateway: "Gateway") -> list[Target]:
    """The tree of collections, then the sources. A removed one counts: it may have kept records."""
    store = gateway.store
    return [Target(each.spec, "collection", each.name) for each in Collections(store).all()] + [
        Target(source_set(each.name), "source", each.label)
        for each in store.sources.all(removed=True)
    ]


def target_at(gateway: "Gateway", spec: str) -> Target:
    for target in all_targets(gateway):
        if target.spec == spec:
            return target
    raise AccessError(f"No collection or source has the setSpec {spec!r}.")
