"""The schema, one module for each area of the application."""

from sqlalchemy import MetaData

# Importing a module adds its tables to `metadata`.
from gateway.store.tables import access, checksums, core, editions, harvesting, jobs, preservation  # noqa: F401
from gateway.store.tables.base import metadata


def whole_schema() -> MetaData:
    """Every table of every area."""
    return metadata
