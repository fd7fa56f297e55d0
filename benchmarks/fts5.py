"""The search peer: SQLite FTS5 over the same records, with a count and the same seven facets."""

import sqlite3
from collections.abc import Iterator
from pathlib import Path

from gateway import Gateway
from gateway.store.stored import StoredRecord
from schemas import DEFAULT_ATTRIBUTES

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE VIRTUAL TABLE words USING fts5(title, creator, rest, content='');
CREATE TABLE titles (record INTEGER PRIMARY KEY, title TEXT);
CREATE TABLE terms (id INTEGER PRIMARY KEY, facet TEXT, value TEXT);
CREATE TABLE facets (record INTEGER, term INTEGER, PRIMARY KEY (record, term)) WITHOUT ROWID;
"""
_COUNT = "SELECT count(*) FROM words WHERE words MATCH ?"
_HITS = """
SELECT title FROM titles WHERE record IN
    (SELECT rowid FROM words WHERE words MATCH ? ORDER BY bm25(words, 5, 3, 1) LIMIT 20)
"""
_FACETS = """
WITH counted AS (
    SELECT term, count(*) AS size FROM words JOIN facets ON record = words.rowid
    WHERE words MATCH ? GROUP BY term
), ranked AS (
    SELECT facet, value, size, row_number() OVER (PARTITION BY facet ORDER BY size DESC) AS place
    FROM counted JOIN terms ON id = term
)
SELECT facet, value, size FROM ranked WHERE place <= 10
"""
_FACET_OF = {"type": "type", "language": "language", "date": "year", "subject": "subject"}


class Fts5:
    def __init__(self, path: Path, home: Path) -> None:
        path.unlink(missing_ok=True)
        self._database = sqlite3.connect(path)
        self._database.executescript(_SCHEMA)
        self._terms: dict[tuple[str, str], int] = {}
        with Gateway(home) as gateway:
            for rows in gateway.store.records.batches(original=False):
                for row in rows:
                    self._add(row)
        terms = ((number, *term) for term, number in self._terms.items())
        self._database.executemany("INSERT INTO terms VALUES (?, ?, ?)", terms)
        self._database.execute("INSERT INTO words (words) VALUES ('optimize')")
        self._database.commit()
        self._database.executescript("PRAGMA cache_size = -1000000; PRAGMA temp_store = MEMORY;")

    def _add(self, row: StoredRecord) -> None:
        texts: dict[str, list[str]] = {"title": [], "creator": [], "rest": []}
        facets = {("source", row.source), *(("collection", spec) for spec in row.sets[:-1])}
        for value in row.values:
            element = DEFAULT_ATTRIBUTES.elements[value.attribute]
            texts[element if element in texts else "rest"].append(value.text)
            if element == "creator":
                facets.add((element, value.text))
            elif element in _FACET_OF:
                facets.add((_FACET_OF[element], value.normal or value.text))
        execute, columns = self._database.execute, [" ".join(each) for each in texts.values()]
        execute(
            "INSERT INTO words (rowid, title, creator, rest) VALUES (?, ?, ?, ?)",
            (row.change, *columns),
        )
        execute("INSERT INTO titles VALUES (?, ?)", (row.change, columns[0]))
        self._database.executemany(
            "INSERT INTO facets VALUES (?, ?)", self._pairs(row.change, facets)
        )

    def _pairs(self, record: int, facets: set[tuple[str, str]]) -> Iterator[tuple[int, int]]:
        return ((record, self._terms.setdefault(term, len(self._terms))) for term in facets)

    def search(self, query: str) -> int:
        """Fetch the first hits and the facets, and return the count."""
        for statement in (_HITS, _FACETS):
            self._database.execute(statement, (query,)).fetchall()
        return int(self._database.execute(_COUNT, (query,)).fetchone()[0])
