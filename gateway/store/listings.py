"""The lean reads behind OAI-PMH lists and sitemaps."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gateway.audience import Visibility
from gateway.store.database import Database

_LAST = 2**63 - 1
_SHOWN = f"deleted = 0 AND visibility < {Visibility.HIDDEN:d}"


class Span(NamedTuple):
    """The records whose change number is above `after` and at most `last`, in all of `specs`."""

    after: int
    last: int
    specs: tuple[str, ...]


class Listings:
    def __init__(self, database: Database) -> None:
        self._database = database

    def span(self, specs: tuple[str, ...], start: int | None, end: int | None) -> Span:
        """Inclusive bounds on datestamps as bounds on change numbers, which rise with them."""
        after, last = 0, _LAST
        if start is not None:
            first = self._change("datestamp >= ? ORDER BY datestamp, change", start)
            after = _LAST if first is None else first - 1
        if end is not None:
            last = self._change("datestamp <= ? ORDER BY datestamp DESC, change DESC", end) or 0
        return Span(after, last, specs)

    def page(self, span: Span, limit: int, columns: Sequence[str]) -> list[Any]:
        """Rows that hold these fields of `StoredRecord`."""
        clause = "change > ? AND change <= ? ORDER BY change LIMIT ?"
        if span.specs:
            members = f"SELECT change FROM {_members(span)} ORDER BY change LIMIT ?"
            clause = f"change IN ({members}) ORDER BY change"
        query = f"SELECT {', '.join(columns)} FROM records WHERE {clause}"
        return self._database.fetch(query, (span.after, span.last, *span.specs, limit))

    def count(self, specs: tuple[str, ...], start: int | None, end: int | None) -> int:
        """Read from an index alone, since the records themselves are far larger."""
        if specs:
            span = self.span(specs, start, end)
            query = f"SELECT count(*) FROM {_members(span)}"
            return int(self._database.fetch(query, (span.after, span.last, *specs))[0][0])
        query = "SELECT count(*) FROM records WHERE datestamp BETWEEN ? AND ?"
        bounds = (0 if start is None else start, _LAST if end is None else end)
        return int(self._database.fetch(query, bounds)[0][0])

    def count_live(self, spec: str) -> int:
        """Unlike `count`, this leaves out tombstones, and so has to visit the records."""
        query = (
            "SELECT count(*) FROM memberships m JOIN records r ON r.change = m.change"
            " WHERE m.spec = ? AND r.deleted = 0"
        )
        return int(self._database.fetch(query, (spec,))[0][0])

    def withheld(self) -> list[str]:
        """The ids of the live records that were hidden one by one. This reads every row."""
        query = "SELECT id FROM records WHERE own_visibility > 0 AND deleted = 0 ORDER BY change"
        return [record_id for (record_id,) in self._database.fetch(query)]

    def specs(self) -> list[str]:
        """Every set that holds a record, found by skipping from one to the next."""
        query = (
            "WITH RECURSIVE found (spec) AS (SELECT min(spec) FROM memberships UNION ALL"
            " SELECT (SELECT min(m.spec) FROM memberships m WHERE m.spec > found.spec)"
            " FROM found WHERE found.spec IS NOT NULL)"
            " SELECT spec FROM found WHERE spec IS NOT NULL"
        )
        return [spec for (spec,) in self._database.fetch(query)]

    def next_shown(self, after: int) -> int | None:
        """The change number of the next record that is neither deleted nor hidden."""
        return self._change(f"change > ? AND {_SHOWN} ORDER BY change", after)

    def shown(self, after: int, last: int) -> list[tuple[str, int, str]]:
        """Id, datestamp and sets of the records in a range that are neither deleted nor hidden."""
        query = (
            "SELECT id, datestamp, set_list FROM records"
            f" WHERE change > ? AND change <= ? AND {_SHOWN} ORDER BY change"
        )
        return self._database.fetch(query, (after, last))

    def _change(self, clause: str, value: int) -> int | None:
        rows = self._database.fetch(f"SELECT change FROM records WHERE {clause} LIMIT 1", (value,))
        return int(rows[0][0]) if rows else None


def _members(span: Span) -> str:
    also = " AND EXISTS (SELECT 1 FROM memberships o WHERE o.spec = ? AND o.change = m.change)"
    first = "memberships m WHERE change > ? AND change <= ? AND spec = ?"
    return first + also * (len(span.specs) - 1)
