"""Writing records with change numbers and datestamps, so that no change can be missed.

Writers take turns, so change numbers become visible in order. Datestamps come from a clock that
is kept in the store and moves only forwards, and only under the write lock. A harvester is told
the clock's committed reading as its ``responseDate``; whatever commits later, however slowly and
on whichever machine, is stamped no earlier.
"""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from gateway.model.sets import FORMAT_SETS, with_ancestors
from gateway.store.checksums import Checksums
from gateway.store.database import Database, marks
from gateway.store.errors import StoreError
from gateway.store.records import COLUMNS
from gateway.store.stored import Author, StoredRecord

_INSERT = f"INSERT INTO records ({COLUMNS}) VALUES ({marks(len(StoredRecord._fields))})"
# The stored oai_dc is derived, so earlier versions do without it.
_ARCHIVE = (
    f"INSERT INTO versions ({COLUMNS}) SELECT {COLUMNS.replace('oai_dc', '?')}"
    " FROM records WHERE change = ?"
)


class State(NamedTuple):
    """Where the store stands."""

    identity: str
    """Tells this store from any other, so that an index cannot follow the wrong one."""
    created: int
    """No datestamp is earlier."""
    change: int
    """The last change number."""
    clock: int


class Changes:
    """The one door through which records change."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def state(self) -> State:
        (row,) = self._database.fetch("SELECT identity, created, change, clock FROM state")
        return State(*row)

    def now(self) -> int:
        """A time that no change still to become visible precedes. Take it before reading."""
        clock = self.state().clock
        if (behind := int(time.time()) - clock) > 0:
            # While another process writes, or the disk is full, the last reading is still true.
            with suppress(StoreError), self._database.writing(wait_ms=1 if behind < 5 else 250):
                self._advance(0)
            clock = self.state().clock
        return clock

    def publish(self, rows: Sequence[StoredRecord], author: Author | None) -> None:
        """Give each row the next change number and the present datestamp.

        A row that replaces another must have been read whole in the current transaction, and no
        id may come twice. With an `author` each becomes a new version and the one before is kept.
        Without, the change is one that can be derived again, such as joining a query's set.
        """
        if not rows:
            return
        database = self._database
        with database.writing():
            state = self._advance(len(rows))
            self._withdraw([row.change for row in rows if row.change], keep=author is not None)
            floors = dict(database.fetch("SELECT name, visibility FROM sources"))
            first = state.change - len(rows) + 1
            stamped = [
                _stamped(row, change, state.clock, floors.get(row.source, 0), author)
                for change, row in enumerate(rows, first)
            ]
            database.execute_many(_INSERT, database.packing.packed(stamped))
            database.execute_many(
                "INSERT INTO checksums (change, content, oai_dc) VALUES (?, ?, ?)",
                [(row.change, *Checksums.of(row)) for row in stamped],
            )
            database.execute_many(
                "INSERT INTO memberships (spec, change) VALUES (?, ?)",
                [
                    (spec, change)
                    for change, row in enumerate(rows, first)
                    for spec in memberships_of(row.set_list, row.openaire)
                ],
            )

    def refresh(self, rows: Sequence[StoredRecord]) -> None:
        """Keep newer originals that change nothing that is served, moving no datestamp."""
        if not rows:
            return
        database = self._database
        with database.writing():
            sources = {row.source for row in rows}
            pack = {source: database.packing.packers(source)[-1] for source in sources}
            database.execute_many(
                "UPDATE records SET original_format = ?, original_encoding = ?, original_data = ?,"
                " checksum = ?, mapping = ?, repair_list = ? WHERE change = ?",
                [
                    (
                        row.original_format,
                        row.original_encoding,
                        pack[row.source](row.original_data),
                        row.checksum,
                        row.mapping,
                        row.repair_list,
                        row.change,
                    )
                    for row in rows
                ],
            )

    def add_to_formats(self, found: Iterable[tuple[StoredRecord, int]]) -> None:
        """Give rows more bits of `StoredRecord.openaire`, moving no datestamp."""
        gained = [(row, new) for row, bits in found if (new := bits & ~row.openaire)]
        self._database.execute_many(
            "UPDATE records SET openaire = ? WHERE change = ?",
            [(row.openaire | bits, row.change) for row, bits in gained],
        )
        self._database.execute_many(
            "INSERT INTO memberships (spec, change) VALUES (?, ?)",
            [(spec, row.change) for row, bits in gained for spec in memberships_of("", bits)],
        )

    def _advance(self, changes: int) -> State:
        old = self.state()
        new = old._replace(change=old.change + changes, clock=max(old.clock, int(time.time())))
        update = "UPDATE state SET change = ?, clock = ?"
        self._database.execute_many(update, [(new.change, new.clock)])
        return new

    def _withdraw(self, changes: list[int], *, keep: bool) -> None:
        """Take rows out of the table of current records."""
        database = self._database
        for start in range(0, len(changes), 500):
            chunk = changes[start : start + 500]
            among = marks(len(chunk))
            query = f"SELECT change, set_list, openaire FROM records WHERE change IN ({among})"
            database.execute_many(
                "DELETE FROM memberships WHERE spec = ? AND change = ?",
                [
                    (spec, change)
                    for change, set_list, openaire in database.fetch(query, chunk)
                    for spec in memberships_of(set_list, openaire)
                ],
            )
        if keep:
            database.execute_many(_ARCHIVE, [(b"", change) for change in changes])
        else:
            database.execute_many("DELETE FROM checksums WHERE change = ?", [(c,) for c in changes])
        database.execute_many("DELETE FROM records WHERE change = ?", [(c,) for c in changes])


@lru_cache(maxsize=4096)
def memberships_of(set_list: str, openaire: int) -> tuple[str, ...]:
    """Every set that lists a record with these columns."""
    specs = with_ancestors(tuple(set_list.split()))
    return (*specs, *(s for place, s in enumerate(FORMAT_SETS.values()) if openaire >> place & 1))


def _stamped(
    row: StoredRecord, change: int, now: int, floor: int, author: Author | None
) -> StoredRecord:
    """The row as it is published."""
    if author is not None:
        row = row._replace(
            version=row.version + 1,
            modified=now,
            run=author.run,
            actor=author.actor,
            reason=author.reason,
        )
    return row._replace(
        change=change,
        datestamp=now,
        visibility=int(max(row.own_visibility, floor)),
        own_visibility=int(row.own_visibility),
        created=row.created or now,
    )
