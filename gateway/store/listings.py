"""Light queries for OAI-PMH lists, sitemaps and the index."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import msgspec

from gateway.model.audience import Audience, Visibility
from gateway.model.set_marks import CLOSED, HIDDEN, unseen_mark
from gateway.model.sets import FORMAT_SETS, SOURCES
from gateway.store.database import Database, marks
from gateway.store.errors import StoreError
from gateway.store.stored import Origin, StoredRecord, decode_origin

_LAST = 2**63 - 1
_SHOWN = f"deleted = 0 AND visibility < {Visibility.HIDDEN:d}"
# Each column of each row costs a Python object, so those that are read together come as one.
_LISTED = (
    "change",
    "id",
    "datestamp || ' ' || (deleted + visibility) || ' ' || set_list",
    "CASE WHEN origin_json <> '' THEN origin_json || '\n' || identifier END",
)


class Span(NamedTuple):
    """The records whose change number is above `after` and at most `last`, in all of `specs`."""

    after: int
    last: int
    specs: tuple[str, ...]
    audience: Audience | None = None
    """If given, the records that entered the first set unseen by it are left out."""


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
        """Rows of a change number, an id, a heading, an origin, and these `StoredRecord` fields.

        Headings and origins are for `read_heading` and `read_origin`.
        """
        clause, values = _page_clause(span, limit)
        chosen = (*_LISTED, *columns)
        return self._database.packing.fetch(chosen, f"SELECT {', '.join(chosen)} {clause}", values)

    def columns(self, span: Span, limit: int, columns: Sequence[str]) -> list[Sequence[Any]]:
        """`page` turned on its side, for a thread that works beside others."""
        if self._database.path and tuple(columns) == ("oai_dc",):
            # A page can be longer than SQLite's longest string.
            with suppress(StoreError):
                if found := self._in_one_step(span, limit):
                    return found
        return list(zip(*self.page(span, limit, columns), strict=True))

    def _in_one_step(self, span: Span, limit: int) -> list[Sequence[Any]] | None:
        """SQLite gives the interpreter up while it makes a row, but needs it back for the next."""
        named = ", ".join(f"{column} AS c{number}" for number, column in enumerate(_LISTED))
        arrays = ", ".join(f"json_group_array(c{number})" for number in range(len(_LISTED)))
        clause, values = _page_clause(span, limit)
        query = (
            f"SELECT {arrays}, json_group_array(length(oai_dc)),"
            " CAST(group_concat(oai_dc, '') AS BLOB)"
            f" FROM (SELECT {named}, oai_dc {clause})"
        )
        ((*packed, xml),) = self._database.fetch(query, values)
        *found, lengths = map(msgspec.json.decode, packed)
        # SQLite does not promise to gather rows in their order.
        if not xml or found[0] != sorted(found[0]):
            return None
        # An old SQLite ends the string at a frame's first zero byte.
        if len(xml) != sum(lengths):
            return None
        column = [xml[start:end] for start, end in pairwise(accumulate([0, *lengths]))]
        return [*found, self._database.packing.unpack(column, found[1])]

    def count(
        self,
        specs: tuple[str, ...],
        start: int | None,
        end: int | None,
        audience: Audience | None = None,
    ) -> int:
        """Read from an index alone, since the records themselves are far larger."""
        if specs:
            members, values = _members(self.span(specs, start, end)._replace(audience=audience))
            return int(self._database.fetch(f"SELECT count(*) FROM {members}", values)[0][0])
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

    def withheld_between(self, audience: Audience, after: int, until: int, limit: int) -> list[str]:
        """The ids of records that changed in (`after`, `until`] and are not shown to `audience`."""
        conditions = ["deleted <> 0"]
        parameters: list[object] = [after, until]
        if not audience.sees_hidden:
            conditions.append(f"visibility >= {Visibility.HIDDEN:d}")
        if audience.barred:
            conditions.append(
                "change IN (SELECT change FROM memberships"
                f" WHERE spec IN ({marks(len(audience.barred))}) AND change > ?)"
            )
            parameters += [*audience.barred, after]
        query = (
            "SELECT id FROM records WHERE change > ? AND change <= ?"
            f" AND ({' OR '.join(conditions)}) LIMIT ?"
        )
        return [record_id for (record_id,) in self._database.fetch(query, (*parameters, limit))]


def listed(stored: StoredRecord, columns: Sequence[str]) -> tuple[Any, ...]:
    """The record as a row of `Listings.page`."""
    heading = f"{stored.datestamp} {stored.deleted + stored.visibility} {stored.set_list}"
    origin = f"{stored.origin_json}\n{stored.identifier}" if stored.origin_json else None
    return stored.change, stored.id, heading, origin, *(getattr(stored, name) for name in columns)


def read_heading(heading: str) -> tuple[int, bool, str]:
    """A datestamp, whether the record is live and public, and its list of sets."""
    datestamp, withheld, set_list = heading.split(" ", 2)
    return int(datestamp), withheld == "0", set_list


def read_origin(origin: str) -> tuple[Origin, str]:
    """Where a record was harvested, and its identifier there."""
    packed, _, identifier = origin.partition("\n")
    return decode_origin(packed), identifier


def _page_clause(span: Span, limit: int) -> tuple[str, tuple[object, ...]]:
    if not span.specs:
        within, values = _within(span)
        return f"FROM records WHERE {within} ORDER BY change LIMIT ?", (*values, limit)
    members, values = _members(span)
    chosen = f"SELECT change FROM {members} ORDER BY change LIMIT ?"
    return f"FROM records WHERE change IN ({chosen}) ORDER BY change", (*values, limit)


def _members(span: Span) -> tuple[str, tuple[object, ...]]:
    also = " AND EXISTS (SELECT 1 FROM memberships o WHERE o.spec = ? AND o.change = m.change)"
    within, values = _within(span)
    first = f"memberships m WHERE {within} AND spec = ?"
    clause, values = first + also * (len(span.specs) - 1), (*values, *span.specs)
    spec = span.specs[0]
    if span.audience is None or spec.partition(":")[0] in (SOURCES, *FORMAT_SETS.values()):
        return clause, values
    clause += also.replace("EXISTS", "NOT EXISTS")
    values += (unseen_mark(HIDDEN, spec),)
    if barred := span.audience.barred:
        among = also.replace("= ?", f"IN ({marks(len(barred))})")
        clause += f" AND NOT ({also.removeprefix(' AND ')}{among})"
        values += (unseen_mark(CLOSED, spec), *barred)
    return clause, values


def _within(span: Span) -> tuple[str, tuple[object, ...]]:
    # Until it has statistics, PostgreSQL takes a range with two ends for small, and sorts it all.
    if span.last == _LAST:
        return "change > ?", (span.after,)
    return "change > ? AND change <= ?", (span.after, span.last)
