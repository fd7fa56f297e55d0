"""The tables of files. A record's row names its editions, and each edition its list of files."""

from sqlalchemy import BigInteger, Column, Index, Integer, SmallInteger, Table, Text

from gateway.store.tables.base import metadata

# A list never changes, so earlier versions of a record keep theirs.
files = Table(
    "files",
    metadata,
    Column("record_id", Text, primary_key=True),
    Column("listing", Text, primary_key=True),
    Column("position", Integer, primary_key=True, autoincrement=False),
    Column("path", Text, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("media_type", Text, nullable=False),
    Column("pronom", Text, nullable=False),
    Column("use", Text, nullable=False),
    Column("page", Integer, nullable=False),
    Column("label", Text, nullable=False),
    Column("access", SmallInteger, nullable=False),
    Column("embargo", BigInteger, nullable=False),
    Column("url", Text, nullable=False),
    Index(None, "sha256"),
    sqlite_with_rowid=False,
)

# The times at which a record's files open by themselves, and its datestamp must move.
embargoes = Table(
    "embargoes",
    metadata,
    Column("ends", BigInteger, primary_key=True, autoincrement=False),
    Column("record_id", Text, primary_key=True),
)
