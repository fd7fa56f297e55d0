"""Which records a batch is about, and which of them the asker may change."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Self

from gateway.access.identity import Identity
from gateway.catalogue.collections import Collections
from gateway.model.audience import Audience
from gateway.model.sets import source_set, with_ancestors
from gateway.records.sync import catch_up
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway

CHUNK = 200
"""Records to a transaction."""


@dataclass(frozen=True, slots=True)
class Permissions:
    """The asker's permissions, in a form that a job can keep. By default, all of them."""

    editable: tuple[str, ...] | None = None
    """The sets whose records they may edit."""
    barred: tuple[str, ...] = ()

    @classmethod
    def of(cls, gateway: "Gateway", identity: Identity) -> Self:
        specs = [source_set(each.name) for each in gateway.store.sources.all()]
        specs += (each.spec for each in Collections(gateway.store).all())
        editable = (spec for spec in specs if identity.may("edit", collection=spec))
        return cls(tuple(editable), tuple(sorted(identity.audience.barred)))

    @property
    def audience(self) -> Audience:
        return Audience(frozenset(self.barred))

    def cover(self, *specs: str) -> bool:
        """Whether they may edit what is in these sets."""
        granted = self.editable is None or any(s in self.editable for s in with_ancestors(specs))
        return granted and self.audience.admits(specs)

    def may_edit(self, row: StoredRecord) -> bool:
        return self.cover(source_set(row.source), *row.sets)

    def may_see(self, row: StoredRecord) -> bool:
        return not row.deleted and (row.shown_to(self.audience) or self.may_edit(row))


@dataclass(frozen=True, slots=True)
class Selection:
    """The records `ids`, or else all that `query` finds in `source`, hidden ones too."""

    ids: tuple[str, ...] = ()
    query: str | None = None
    """An empty one finds every record, and None finds none."""
    source: str = ""
    permissions: Permissions = Permissions()
    previewed_at: int | None = None
    """The store's last change at the preview. A record that has changed since is left alone."""

    def record_ids(self, gateway: "Gateway") -> list[str]:
        """All at once, since changing a record may change what the search finds."""
        if self.ids or self.query is None:
            return list(dict.fromkeys(self.ids))
        spec = source_set(gateway.store.sources.get(self.source).name) if self.source else None
        catch_up(gateway)
        audience = Audience(self.permissions.audience.barred, sees_hidden=True)
        return list(dict.fromkeys(gateway.index.matching_ids(self.query, audience, spec)))

    def rows(self, gateway: "Gateway") -> Iterator[list[StoredRecord]]:
        """The live records that the asker may see, some at a time and without their originals."""
        for ids in chunks(self.record_ids(gateway)):
            found = gateway.store.records.many(ids, original=False)
            yield [
                row for each in ids if (row := found.get(each)) and self.permissions.may_see(row)
            ]


def chunks(ids: list[str]) -> Iterator[list[str]]:
    rest = iter(ids)
    while chunk := list(islice(rest, CHUNK)):
        yield chunk
