"""What of the sources, their reports and their quarantine the asker may be shown."""

from collections.abc import Sequence
from contextlib import suppress

from flask import g

from gateway.access.errors import DeniedError
from gateway.audience import Audience
from gateway.mappings import list_mappings
from gateway.overview import record_counts
from gateway.publishing.identifiers import live_record
from gateway.sets import source_set
from gateway.store.quarantine import Quarantined
from gateway.store.sources import Source
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import may
from gateway.web.translations import gettext
from schemas import GatewayError

__all__ = [
    "mapping_choices",
    "may_inspect",
    "require_whole",
    "sees_whole",
    "shown_record",
    "sources_for",
]


def sources_for(right: str, *, stored: bool = False) -> list[Source]:
    """The sources on which the asker holds `right`; with `stored`, not the live partners."""
    return [
        each
        for each in current_gateway().store.sources.all()
        if may(right, source=each.name) and not (stored and each.kind == "live")
    ]


def sees_whole(source: str, collections: Sequence[str] = ()) -> bool:
    """Whether no record of a source, and none of `collections`, is closed to the asker.

    Warnings and rejections quote records, and cannot be sifted one by one.
    """
    audience = current_audience()
    if not audience.barred:
        return True
    if "partly_barred" not in g:
        gateway = current_gateway()
        every, own = (record_counts(gateway, "source", each) for each in (Audience(), audience))
        known = every is not None and own is not None
        differing = {name for name, _ in (every or {}).items() - (own or {}).items()}
        g.partly_barred = differing if known else None
    whole = g.partly_barred is not None and source not in g.partly_barred
    return whole and audience.admits((source_set(source), *collections))


def require_whole(source: str) -> None:
    if not sees_whole(source):
        raise DeniedError(
            gettext("Some records of this source are in a collection that is closed to you.")
        )


def may_inspect(entry: Quarantined) -> bool:
    """An entry is as closed as the collections that it was on its way to."""
    if not may("edit", source=entry.source):
        return False
    if not current_audience().barred:
        return True
    header, root = entry.item.header, source_set(entry.source)
    partners = [f"{root}:{spec}" for spec in (header.sets if header else ())]
    ours = current_gateway().store.runs.get(entry.run).details.get("collections", ())
    return sees_whole(entry.source, [*ours, *partners])


def mapping_choices(nothing: str) -> list[tuple[str, str]]:
    """The options of a list of mappings, the first being `nothing`."""
    entries = list_mappings(current_gateway())
    return [
        ("", nothing),
        *((each.name, each.title if each.builtin else each.name) for each in entries),
    ]


def shown_record(name: str) -> StoredRecord:
    """A live record by its id or link. One that is closed to the asker is as good as absent."""
    with suppress(GatewayError):
        row = live_record(current_gateway(), name)
        if row.shown_to(current_audience()) or may("view", record=row):
            return row
    raise GatewayError(
        gettext("There is no record %(name)s. Copy the link of its page.", name=name)
    )
