"""What of the sources, their reports and their quarantine the asker may be shown."""

from contextlib import suppress

from gateway.crosswalking.mappings import list_mappings
from gateway.publishing.identifiers import live_record
from gateway.sets import source_set
from gateway.store.quarantine import Quarantined
from gateway.store.sources import Source
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import may
from gateway.web.staff import sees_whole
from gateway.web.translations import gettext
from schemas import GatewayError


def sources_for(right: str, *, stored: bool = False) -> list[Source]:
    """The sources on which the asker holds `right`; with `stored`, not the live partners."""
    return [
        each
        for each in current_gateway().store.sources.all()
        if may(right, source=each.name) and not (stored and each.kind == "live")
    ]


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


def record_named(name: str) -> StoredRecord:
    """A live record by its id or link. One that is closed to the asker is as good as absent."""
    with suppress(GatewayError):
        row = live_record(current_gateway(), name)
        if row.shown_to(current_audience()) or may("view", record=row):
            return row
    raise GatewayError(
        gettext("There is no record %(name)s. Copy the link of its page.", name=name)
    )
