"""The lists of files that editions name, and the ends of embargoes."""

from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256

import msgspec

from gateway.model.editions import File
from gateway.store.database import Database, marks
from gateway.store.records import COLUMNS
from gateway.store.stored import StoredRecord

_FIELDS = File.__struct_fields__
_COLUMNS = ", ".join(f'"{name}"' for name in _FIELDS)
_LAST = 2**63 - 1
_CHUNK = 500


def listing_of(files: Sequence[File]) -> str:
    """The name of a list of files, which is a digest of it."""
    return sha256(msgspec.json.encode(_rows(files))).hexdigest()[:32]


def _rows(files: Sequence[File]) -> list[tuple[object, ...]]:
    return [msgspec.to_builtins(msgspec.structs.astuple(each)) for each in files]


class Files:
    def __init__(self, database: Database) -> None:
        self._database = database
        # SQLite would rather go by the key, through every record that has no files.
        hint = " INDEXED BY ix_records_with_editions" if database.path else ""
        self._with_editions = f"records{hint} WHERE editions_json <> '' AND change > ?"

    def listed(self, record_id: str, listing: str, path: str | None = None) -> list[File]:
        """The files of a list in their order; with `path`, only the one of that path."""
        query = f"SELECT {_COLUMNS} FROM files WHERE record_id = ? AND listing = ?"
        if path is None:
            rows = self._database.fetch(f"{query} ORDER BY position", (record_id, listing))
        elif "\0" in path:  # It may come straight from a URL, and PostgreSQL refuses this.
            rows = []
        else:
            rows = self._database.fetch(f"{query} AND path = ?", (record_id, listing, path))
        return msgspec.convert([dict(zip(_FIELDS, row, strict=True)) for row in rows], list[File])

    def add_list(self, record_id: str, files: Sequence[File]) -> str:
        """Keep a list, and give its name. The same list has the same name, and is kept once."""
        rows, listing = _rows(files), listing_of(files)
        self._database.execute_many(
            f"INSERT INTO files (record_id, listing, position, {_COLUMNS})"
            f" VALUES ({marks(3 + len(_FIELDS))}) ON CONFLICT DO NOTHING",
            [(record_id, listing, position, *row) for position, row in enumerate(rows)],
        )
        return listing

    def mend_list(self, record_id: str, files: Sequence[File]) -> None:
        """Write a list anew, in place of damaged rows."""
        with self._database.writing():
            statement = "DELETE FROM files WHERE record_id = ? AND listing = ?"
            self._database.execute_many(statement, [(record_id, listing_of(files))])
            self.add_list(record_id, files)

    def digests(self, record_id: str) -> set[str]:
        """The assets that any version of a record names."""
        query = "SELECT DISTINCT sha256 FROM files WHERE record_id = ? AND sha256 <> ''"
        return {digest for (digest,) in self._database.fetch(query, (record_id,))}

    def forget(self, record_id: str, keep: Iterable[str] = ()) -> set[str]:
        """Remove a record's lists but those in `keep`. Gives the assets that it no longer has."""
        query = "SELECT DISTINCT listing, sha256 FROM files WHERE record_id = ?"
        kept = set(keep)
        gone = [row for row in self._database.fetch(query, (record_id,)) if row[0] not in kept]
        self._database.execute_many(
            "DELETE FROM files WHERE record_id = ? AND listing = ?",
            [(record_id, listing) for listing in {listing for listing, _ in gone}],
        )
        if not kept:
            self._database.execute_many("DELETE FROM embargoes WHERE record_id = ?", [(record_id,)])
        return {digest for _, digest in gone if digest}.difference(
            digest for _, digest in self._database.fetch(query, (record_id,))
        )

    def in_use(self, digests: Iterable[str]) -> set[str]:
        """Those of the assets that any version of any record names."""
        wanted, used = list(digests), set[str]()
        for start in range(0, len(wanted), _CHUNK):
            chunk = wanted[start : start + _CHUNK]
            query = f"SELECT DISTINCT sha256 FROM files WHERE sha256 IN ({marks(len(chunk))})"
            used.update(digest for (digest,) in self._database.fetch(query, chunk))
        return used

    def assets(self, after: str = "") -> Iterator[tuple[str, int]]:
        """The SHA-256 and size of every asset in use, in order of SHA-256."""
        query = (
            "SELECT sha256, max(size) FROM files WHERE sha256 > ?"
            f" GROUP BY sha256 ORDER BY sha256 LIMIT {_CHUNK}"
        )
        while rows := self._database.fetch(query, (after,)):
            yield from ((digest, size) for digest, size in rows)
            after = rows[-1][0]

    def holders(self, digest: str) -> list[tuple[str, str]]:
        """Each record's id and path under which an asset was ever deposited."""
        query = "SELECT DISTINCT record_id, path FROM files WHERE sha256 = ? ORDER BY 1, 2"
        return [(record_id, path) for record_id, path in self._database.fetch(query, (digest,))]

    def records(self, after: int = 0, last: int = _LAST, limit: int = _CHUNK) -> list[StoredRecord]:
        """The next records that have editions, in order of change. Others are not visited."""
        query = (
            f"SELECT {COLUMNS} FROM {self._with_editions} AND change <= ? ORDER BY change LIMIT ?"
        )
        return self._database.packing.records(query, (after, last, limit))

    def changes(self, after: int, last: int) -> list[int]:
        """Only the change numbers of those records."""
        query = f"SELECT change FROM {self._with_editions} AND change <= ?"
        return [change for (change,) in self._database.fetch(query, (after, last))]

    def changed(self, after: int, last: int) -> list[str]:
        """Only the ids of those records."""
        query = f"SELECT id FROM {self._with_editions} AND change <= ? ORDER BY change"
        return [record_id for (record_id,) in self._database.fetch(query, (after, last))]

    def rewrite_past(self, versions: Sequence[StoredRecord]) -> None:
        """Give earlier versions these editions, from which a file was erased."""
        self._database.execute_many(
            "UPDATE versions SET editions_json = ? WHERE change = ?",
            [(row.editions_json, row.change) for row in versions],
        )

    def add_embargoes(self, record_id: str, ends: Iterable[int]) -> None:
        self._database.execute_many(
            "INSERT INTO embargoes (ends, record_id) VALUES (?, ?) ON CONFLICT DO NOTHING",
            [(moment, record_id) for moment in set(ends)],
        )

    def ended_embargoes(self, now: int) -> list[tuple[int, str]]:
        query = f"SELECT ends, record_id FROM embargoes WHERE ends <= ? LIMIT {_CHUNK}"
        return [(ends, record_id) for ends, record_id in self._database.fetch(query, (now,))]

    def remove_embargoes(self, ended: Sequence[tuple[int, str]]) -> None:
        self._database.execute_many("DELETE FROM embargoes WHERE ends = ? AND record_id = ?", ended)
