"""The schema, one module for each area of the application."""

from importlib import import_module
from pkgutil import iter_modules

from sqlalchemy import MetaData

from gateway.store.tables.base import metadata


def whole_schema() -> MetaData:
    """Every table of every area."""
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return metadata
