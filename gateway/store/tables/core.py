"""The tables of records, and of where they came from. Times are seconds since 1970, in UTC."""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Index,
    Integer,
    LargeBinary,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    text,
)

from gateway.store.tables.base import Number, metadata

# One row, which every writer locks.
state = Table(
    "state",
    metadata,
    Column("identity", Text, primary_key=True),
    Column("created", BigInteger, nullable=False),
    Column("change", BigInteger, nullable=False),
    Column("clock", BigInteger, nullable=False),
)


def _record_columns() -> list[Column[Any]]:
    """The fields of `StoredRecord` after ``change``. Small ones come first: they are read most."""
    return [
        Column("id", Text, nullable=False),
        Column("source", Text, nullable=False),
        Column("identifier", Text, nullable=False),
        Column("datestamp", BigInteger, nullable=False),
        Column("deleted", SmallInteger, nullable=False),
        Column("visibility", SmallInteger, nullable=False),
        Column("own_visibility", SmallInteger, nullable=False),
        Column("set_list", Text, nullable=False),
        Column("origin_json", Text, nullable=False),
        Column("created", BigInteger, nullable=False),
        Column("version", Integer, nullable=False),
        Column("modified", BigInteger, nullable=False),
        Column("run", BigInteger, nullable=False),
        Column("actor", Text, nullable=False),
        Column("reason", Text, nullable=False),
        Column("mapping", Text, nullable=False),
        Column("repair_list", Text, nullable=False),
        Column("checksum", Text, nullable=False),
        Column("correction_json", Text, nullable=False),
        Column("original_format", Text, nullable=False),
        Column("original_encoding", Text, nullable=False),
        Column("openaire", SmallInteger, nullable=False),
        Column("oai_dc", LargeBinary, nullable=False),
        Column("values_json", LargeBinary, nullable=False),
        Column("original_data", LargeBinary, nullable=False),
        Column("editions_json", Text, nullable=False, server_default=""),
    ]


_HAS_EDITIONS = text("editions_json <> ''")

records = Table(
    "records",
    metadata,
    Column("change", Number, primary_key=True, autoincrement=False),
    *_record_columns(),
    Index(None, "id", unique=True),
    Index(None, "source", "change"),
    Index(None, "datestamp", "change"),
    Index(
        "ix_records_with_editions",
        "change",
        sqlite_where=_HAS_EDITIONS,
        postgresql_where=_HAS_EDITIONS,
    ),
    Index(None, "run"),
)

# Earlier versions only, so a record that never changes is stored once.
versions = Table(
    "versions",
    metadata,
    Column("change", Number, primary_key=True, autoincrement=False),
    *_record_columns(),
    Index(None, "id", "version", unique=True),
    Index(None, "run"),
)

# A row for each set that a record is in, ancestors included, so any set is one range of the key.
memberships = Table(
    "memberships",
    metadata,
    Column("spec", Text, primary_key=True),
    Column("change", BigInteger, primary_key=True, autoincrement=False),
    sqlite_with_rowid=False,
)

sources = Table(
    "sources",
    metadata,
    Column("name", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("mapping", Text, nullable=False),
    Column("visibility", SmallInteger, nullable=False),
    Column("options", JSON, nullable=False),
    Column("state", JSON, nullable=False),
    Column("removed", Boolean, nullable=False),
)

runs = Table(
    "runs",
    metadata,
    Column("id", Number, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("source", Text, nullable=False),
    Column("actor", Text, nullable=False),
    Column("started", BigInteger, nullable=False),
    Column("ended", BigInteger),
    Column("status", Text, nullable=False),
    Column("counts", JSON, nullable=False),
    Column("details", JSON, nullable=False),
    Index(None, "source", "id"),
    sqlite_autoincrement=True,
)

quarantine = Table(
    "quarantine",
    metadata,
    Column("id", Number, primary_key=True),
    Column("source", Text, nullable=False),
    Column("fingerprint", Text, nullable=False),
    Column("record_id", Text, nullable=False),
    Column("identifier", Text, nullable=False),
    Column("position", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("run", BigInteger, nullable=False),
    Column("arrived", BigInteger, nullable=False),
    Column("item", LargeBinary, nullable=False),
    UniqueConstraint("source", "fingerprint"),
    Index(None, "record_id"),
    sqlite_autoincrement=True,
)

documents = Table(
    "documents",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("body", Text, nullable=False),
)

claims = Table(
    "claims",
    metadata,
    Column("name", Text, primary_key=True),
    Column("token", Text, nullable=False),
    Column("machine", Text, nullable=False),
    Column("process", BigInteger, nullable=False),
    Column("expires", BigInteger, nullable=False),
)
