"""Listing the records that fail a quality check, as they are now."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from gateway.model.audience import Audience
from gateway.model.sets import source_set
from gateway.quality.checks import UNMAPPED, Inspector, check_key
from gateway.quality.reports import EVERYONE, Figure
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


_PAGE = 50
# How many records one page may look at, so that a request ends in a second or two.
_LOOKED_AT, _MAPPED = 20_000, 2000


class Finding(NamedTuple):
    record: StoredRecord
    text: str
    """What is at fault, where there is something to show."""


class FindingsPage(NamedTuple):
    findings: list[Finding]
    next: int | None
    """Where the next page starts; None at the end. A short page need not be the last."""


def all_findings(
    gateway: "Gateway", source: str, key: str, audience: Audience = EVERYONE
) -> Iterator[Finding]:
    """Every record of a figure. A wrong source or key is refused at once."""
    check_key(key)
    gateway.store.sources.get(source)
    looked_at = _walk(gateway, source, key, audience, 0)
    return (Finding(row, text) for row, text in looked_at if text is not None)


def findings_page(
    gateway: "Gateway", source: str, figure: Figure, audience: Audience, after: int | None = None
) -> FindingsPage:
    """For a figure from a sample, the first page is from that sample and the next starts at 0."""
    check_key(key := figure.key)
    known = _from_report(gateway, figure, audience)
    if after is None and known and not figure.listed_until:
        return FindingsPage(known, 0)
    after = after or 0
    # One that has changed since is left for the walk, which meets it at its new place.
    found = [each for each in known if after < each.record.change <= figure.listed_until]
    if len(found) >= _PAGE:
        return FindingsPage(found[:_PAGE], found[_PAGE - 1].record.change)
    budget = _MAPPED if key.startswith(UNMAPPED) else _LOOKED_AT
    start = max(after, figure.listed_until)
    for count, (row, text) in enumerate(_walk(gateway, source, key, audience, start)):
        if count >= budget or (text is not None and len(found) == _PAGE):
            return FindingsPage(found, row.change - 1)
        if text is not None:
            found.append(Finding(row, text))
    return FindingsPage(found, None)


def _from_report(gateway: "Gateway", figure: Figure, audience: Audience) -> list[Finding]:
    inspector = Inspector(gateway)
    return [
        Finding(row, text)
        for row in sorted(gateway.store.records.many(figure.first).values())
        if row.shown_to(audience) and (text := inspector.finding(row, figure.key)) is not None
    ]


def _walk(
    gateway: "Gateway", source: str, key: str, audience: Audience, after: int
) -> Iterator[tuple[StoredRecord, str | None]]:
    store, inspector = gateway.store, Inspector(gateway)
    for rows in store.records.batches(
        spec=source_set(source),
        after=after,
        until=store.changes.state().change,
        original=key.startswith(UNMAPPED),
    ):
        for row in rows:
            yield row, inspector.finding(row, key) if row.shown_to(audience) else None
