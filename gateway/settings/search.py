"""Settings for the search index."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    index_memory: Annotated[int, Meta(ge=16, le=4000)] = 256
    """Megabytes that indexing may fill during a large job before it writes to disk."""
    index_wait_seconds: Annotated[float, Meta(ge=0)] = 5.0
    """How long a search waits for the index to take in the latest changes, or to be built."""
