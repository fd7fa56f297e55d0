"""Accounts, what they sign in with, and the audit log. Times are seconds since 1970."""

from sqlalchemy import JSON, BigInteger, Boolean, Column, ForeignKey, Table, Text

from gateway.store.tables.base import Number, metadata

accounts = Table(
    "accounts",
    metadata,
    Column("name", Text, primary_key=True),
    Column("origin", Text, nullable=False),
    Column("full_name", Text, nullable=False),
    Column("password_hash", Text, nullable=False),
    Column("disabled", Boolean, nullable=False),
    Column("attributes", JSON, nullable=False),
    Column("created", BigInteger, nullable=False),
    Column("signed_in", BigInteger, nullable=False),
)


def _account() -> Column[str]:
    owner = ForeignKey("accounts.name", ondelete="CASCADE")
    return Column("account", Text, owner, nullable=False, index=True)


# Sessions and tokens are known by a digest, so a copy of the store lets nobody in.
sessions = Table(
    "sessions",
    metadata,
    Column("digest", Text, primary_key=True),
    _account(),
    Column("expires", BigInteger, nullable=False, index=True),
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    _account(),
    Column("label", Text, nullable=False),
    Column("writes", Boolean, nullable=False),
    Column("created", BigInteger, nullable=False),
    Column("expires", BigInteger, nullable=False),
    Column("used", BigInteger, nullable=False),
)

sign_in_attempts = Table(
    "sign_in_attempts",
    metadata,
    Column("id", Number, primary_key=True),
    Column("name_digest", Text, nullable=False, index=True),
    Column("address", Text, nullable=False, index=True),
    Column("expires", BigInteger, nullable=False, index=True),
)

audit_log = Table(
    "audit_log",
    metadata,
    Column("id", Number, primary_key=True),
    Column("time", BigInteger, nullable=False),
    Column("actor", Text, nullable=False),
    Column("channel", Text, nullable=False),
    Column("address", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("target", Text, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("details", JSON, nullable=False),
)
