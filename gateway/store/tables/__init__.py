"""The schema, one module for each area of the application."""

from sqlalchemy import MetaData

# Importing a module adds its tables to `metadata`.
from gateway.store.tables import (  # noqa: F401
    access,
    checksums,
    core,
    dictionaries,
    editions,
    harvesting,
    jobs,
    preservation,
)
from gateway.store.tables.base import metadata


def whole_schema() -> MetaData:
    """Every table of every area."""
    return metadata
