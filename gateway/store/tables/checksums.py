"""The table of checksums, by which `gateway verify` notices a change in stored values."""

from sqlalchemy import BigInteger, Column, Table

from gateway.store.tables.base import Number, metadata

# A row for each row of `records` and of `versions`, which keeps its change number on moving there.
checksums = Table(
    "checksums",
    metadata,
    Column("change", Number, primary_key=True, autoincrement=False),
    Column("content", BigInteger, nullable=False),
    Column("oai_dc", BigInteger, nullable=False),
)
