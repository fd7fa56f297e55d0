"""Settings for the server and the store."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class CoreSettings:
    name: Annotated[str, Meta(min_length=1)] = "Library gateway"
    """What the gateway calls itself, on its pages and to harvesters."""
    base_url: Annotated[str, Meta(pattern=r"^(https?://[^\s/?#]+[^\s?#]*)?$")] = ""
    """The public address. If empty, each request's own address is used."""
    database_url: str = ""
    """A PostgreSQL URL. If empty, the store is a SQLite file in the home."""
    host: str = "127.0.0.1"
    """The address that `serve` listens on."""
    port: Annotated[int, Meta(ge=0, le=65535)] = 8080
    """The port that it listens on; 0 takes any free one."""
    web_processes: Annotated[int, Meta(ge=0, le=256)] = 0
    """How many processes answer requests; 0 is one a core, up to eight. Windows has one."""
    threads: Annotated[int, Meta(ge=1)] = 8
    """How many requests one server process answers at once."""
    processes: Annotated[int, Meta(ge=0)] = 0
    """How many processes map and write records in bulk; 0 is one a core, up to eight."""
    claim_seconds: Annotated[int, Meta(ge=2)] = 60
    """How long after a process dies its work may be taken over from another machine."""
