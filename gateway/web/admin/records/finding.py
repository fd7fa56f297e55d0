"""Finding the record that is to be edited."""

from dataclasses import replace

from flask import request

from gateway.catalogue.identifiers import records_named
from gateway.search import Search
from gateway.store.stored import StoredRecord
from gateway.web.admin.records.display import render_page, title_of
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import may, needs
from gateway.web.permissions import own_sources, sources_for
from gateway.web.site.summaries import summarise_stored

_PAGE = 25
_RECENT, _RECENT_LOOKED_AT = 8, 200


@needs("view")
def find() -> str:
    gateway, audience = current_gateway(), current_audience()
    text, source = request.args.get("q", "").strip(), request.args.get("source", "")
    cursor = request.args.get("cursor")
    search = Search(
        text,
        filters=(("source", source),) if source else (),
        sort="relevance" if text else "newest",
        limit=_PAGE,
        cursor=cursor,
        facets=(),
        highlight=False,
    )
    # Paging would tell of hidden records that are then left out, so only their editors ask.
    sees_hidden = may("edit", source=source) if source else may("sources")
    found = gateway.index.search(search, replace(audience, sees_hidden=sees_hidden))
    named = _open(records_named(gateway, text)) if text and not cursor else []
    rows = {row.id: row for row in (*named, *(hit.record for hit in found.hits))}
    recent = []
    if not (text or source or cursor):
        recent = _open(gateway.store.versions.latest_by_hand(_RECENT_LOOKED_AT))
    return render_page(
        "find",
        text=text,
        source=source,
        sources=sources_for("view", stored=True),
        rows=list(rows.values()),
        total=max(found.total, len(rows)),
        has_hits=bool(found.total),
        next_cursor=found.next_cursor,
        recent=recent[:_RECENT],
        may_create=bool(own_sources()),
        title_of=title_of,
        summarise=summarise_stored,
    )


def _open(rows: list[StoredRecord]) -> list[StoredRecord]:
    return [row for row in rows if may("view", record=row)]
