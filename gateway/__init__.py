"""The application: one home with its store, search index, web site and command line."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gateway.application import Gateway

__all__ = ["Gateway", "__version__"]

__version__ = "0.1.0"


def __getattr__(name: str) -> object:
    # On demand, so that `gateway --help` and worker processes do not load the database layer.
    if name == "Gateway":
        from gateway.application import Gateway

        return Gateway
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
