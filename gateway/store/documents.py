"""Small named documents that all machines share, such as attributes and mappings."""

from gateway.store.database import Database


class Documents:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, kind: str, name: str = "") -> str | None:
        if not name.isprintable():
            return None
        query = "SELECT body FROM documents WHERE kind = ? AND name = ?"
        rows = self._database.fetch(query, (kind, name))
        return str(rows[0][0]) if rows else None

    def all(self, kind: str) -> dict[str, str]:
        """The documents of one kind, by name."""
        query = "SELECT name, body FROM documents WHERE kind = ?"
        return dict(sorted(self._database.fetch(query, (kind,))))

    def put(self, kind: str, name: str, body: str) -> None:
        self._database.execute_many(
            "INSERT INTO documents (kind, name, body) VALUES (?, ?, ?)"
            " ON CONFLICT (kind, name) DO UPDATE SET body = excluded.body",
            [(kind, name, body)],
        )

    def remove(self, kind: str, name: str) -> None:
        statement = "DELETE FROM documents WHERE kind = ? AND name = ?"
        self._database.execute_many(statement, [(kind, name)])
