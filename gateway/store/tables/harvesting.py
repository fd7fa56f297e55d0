"""The table of records that a harvest has seen."""

from sqlalchemy import Column, Table, Text

from gateway.store.tables.base import metadata

# The records that the sweep under way has met, so that it can be resumed and needs no memory.
sightings = Table(
    "sightings",
    metadata,
    Column("source", Text, primary_key=True),
    Column("record_id", Text, primary_key=True),
    sqlite_with_rowid=False,
)
