"""Accounts, with their sessions and tokens."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from sqlalchemy import delete, insert, select, update

from gateway.store.database import Database
from gateway.store.errors import StoreError
from gateway.store.tables.access import accounts, sessions, tokens


@dataclass(frozen=True, slots=True)
class Account:
    name: str
    origin: str = "local"
    """Who vouches for it: ``local``, ``ldap`` or ``cas``. It never changes."""
    full_name: str = ""
    password_hash: str = field(default="", repr=False)
    """Empty for an outside account, and for one that only holds tokens."""
    disabled: bool = False
    attributes: Mapping[str, list[str]] = field(default_factory=dict)
    """What the directory said at the last sign-in, as far as groups ask about it."""
    created: int = 0
    signed_in: int = 0


@dataclass(frozen=True, slots=True)
class Token:
    """Lets a program act as an account. A time of zero is never."""

    id: str
    digest: str = field(repr=False)
    account: str
    label: str
    writes: bool
    created: int
    expires: int = 0
    used: int = 0

    @property
    def expired(self) -> bool:
        return 0 < self.expires <= time.time()


class Accounts:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[Account]:
        with self._database.reading() as connection:
            rows = connection.execute(select(accounts)).mappings()
            return sorted((Account(**row) for row in rows), key=lambda each: each.name)

    def any(self) -> bool:
        return bool(self._database.fetch("SELECT 1 FROM accounts LIMIT 1"))

    def find(self, name: str) -> Account | None:
        if not name.isprintable():
            return None
        with self._database.reading() as connection:
            query = select(accounts).where(accounts.c.name == name)
            row = connection.execute(query).mappings().first()
        return Account(**row) if row else None

    def add(self, account: Account) -> None:
        with self._database.writing() as connection:
            connection.execute(insert(accounts).values(asdict(account)))

    def update(self, name: str, /, **changes: Any) -> None:
        with self._database.writing() as connection:
            connection.execute(update(accounts).where(accounts.c.name == name).values(changes))

    def remove(self, name: str) -> None:
        """Its sessions and tokens go with it."""
        with self._database.writing() as connection:
            connection.execute(delete(accounts).where(accounts.c.name == name))


class Sessions:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, digest: str, account: str, expires: int) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(sessions).where(sessions.c.expires <= int(time.time())))
            row = {"digest": digest, "account": account, "expires": expires}
            connection.execute(insert(sessions).values(row))

    def account(self, digest: str) -> Account | None:
        """Whose session this is, if it still lasts."""
        current = (sessions.c.digest == digest, sessions.c.expires > int(time.time()))
        with self._database.reading() as connection:
            query = select(accounts).join(sessions).where(*current)
            row = connection.execute(query).mappings().first()
        return Account(**row) if row else None

    def end(self, digest: str) -> None:
        self._database.execute_many("DELETE FROM sessions WHERE digest = ?", [(digest,)])

    def end_all(self, account: str) -> None:
        self._database.execute_many("DELETE FROM sessions WHERE account = ?", [(account,)])


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self, account: str | None = None) -> list[Token]:
        query = select(tokens).order_by(tokens.c.account, tokens.c.created, tokens.c.id)
        if account is not None:
            query = query.where(tokens.c.account == account)
        with self._database.reading() as connection:
            return [Token(**row) for row in connection.execute(query).mappings()]

    def find(self, digest: str) -> Token | None:
        with self._database.reading() as connection:
            query = select(tokens).where(tokens.c.digest == digest)
            row = connection.execute(query).mappings().first()
        return Token(**row) if row else None

    def add(self, token: Token) -> None:
        with self._database.writing() as connection:
            connection.execute(insert(tokens).values(asdict(token)))

    def note_use(self, token_id: str) -> None:
        """Skipped while another process writes: a harvester should not wait for bookkeeping."""
        with suppress(StoreError), self._database.writing(wait_ms=1) as connection:
            statement = update(tokens).where(tokens.c.id == token_id)
            connection.execute(statement.values(used=int(time.time())))

    def remove(self, token_id: str) -> None:
        self._database.execute_many("DELETE FROM tokens WHERE id = ?", [(token_id,)])
