"""Settings for SPARQL."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class SparqlSettings:
    sparql: bool = False
    """Whether the public records are kept as a graph, which `/sparql` answers queries over."""
    sparql_seconds: Annotated[float, Meta(gt=0, le=3600)] = 20
    """How long one query may run."""
    sparql_memory: Annotated[int, Meta(ge=256)] = 1024
    """How many megabytes one query may use. Only Linux enforces it."""
    sparql_rows: Annotated[int, Meta(ge=1)] = 10_000
    """The most rows or triples in one answer."""
