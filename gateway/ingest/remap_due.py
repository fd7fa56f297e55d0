"""Sources whose records an earlier release mapped. A migration marks them until a remap."""

import json
from hashlib import sha256

from crosswalks import Mapping
from gateway.store import Store

_KIND = "remap-due"


def sources_due(store: Store) -> list[str]:
    return list(store.documents.all(_KIND))


def keeps_values(store: Store, source: str, mapping: Mapping | None) -> bool:
    """Whether an original that comes again, unchanged, leaves its record as it was mapped.

    It does not under a mapping that was edited since the upgrade: that change is meant.
    """
    if (mark := store.documents.get(_KIND, source)) is None:
        return False
    if mapping is None or mapping.builtin:
        return True
    return bool(json.loads(mark).get(mapping.name) == sha256(mapping.text.encode()).hexdigest())


def note_remapped(store: Store, source: str) -> None:
    store.documents.remove(_KIND, source)


def advice(sources: list[str]) -> str:
    named = ", ".join(map(repr, sources))
    return (
        f"Records of {named} were mapped by an earlier release, and this one reads more from their "
        "originals. They stay as they are until you run `gateway remap`."
    )
