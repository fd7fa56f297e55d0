"""The tables of events, signed manifests and fixity checks."""

from sqlalchemy import BigInteger, Column, Index, LargeBinary, Table, Text

from gateway.store.tables.base import metadata

events = Table(
    "events",
    metadata,
    Column("record_id", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("body", Text, nullable=False),
)

signed_manifests = Table(
    "signed_manifests",
    metadata,
    Column("record_id", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("edition", BigInteger, nullable=False),
    Column("key_id", Text, nullable=False),
    Column("manifest", LargeBinary, nullable=False),
    Column("description", LargeBinary, nullable=False),
    Column("ssh_signature", LargeBinary, nullable=False),
    Column("minisign_signature", LargeBinary, nullable=False),
    Column("timestamp", LargeBinary, nullable=False),
)

# The last check of each copy of an asset, and of each record's signatures.
fixity_checks = Table(
    "fixity_checks",
    metadata,
    Column("place", Text, primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("checked", BigInteger, nullable=False),
    Column("fault", Text, nullable=False),
    Index(None, "checked"),
)
