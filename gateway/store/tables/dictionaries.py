"""The table of zstd dictionaries, without which packed records cannot be read."""

from sqlalchemy import BigInteger, Column, LargeBinary, SmallInteger, Table, Text

from gateway.store.tables.base import metadata

dictionaries = Table(
    "dictionaries",
    metadata,
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("source", Text, nullable=False),
    Column("part", Text, nullable=False),
    Column("retired", SmallInteger, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("trained_on", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)
