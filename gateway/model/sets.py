"""The setSpecs of sources and collections.

Each source is the set ``source:NAME``, with its partner's sets beneath it. Every other top-level
set is a collection.
"""

import re
from functools import lru_cache

SOURCES = "source"
FORMAT_SETS = {"oai_openaire": "~openaire", "edm": "~edm", "oai_datacite": "~datacite"}
"""Unlisted sets, by which the records that have a format are found. Their order is stored."""
LONGEST_SPEC = 2000
"""PostgreSQL cannot index a text that is much longer."""

_NOT_PLAIN = re.compile(r"[^A-Za-z0-9\-_.!*'()]")


def spec_part(name: str) -> str:
    """Any name as one legal step of a setSpec. Different names give different steps."""
    return _NOT_PLAIN.sub(lambda match: "".join(f"~{b:02X}" for b in match[0].encode()), name)


def source_set(source: str) -> str:
    return f"{SOURCES}:{spec_part(source)}"


def within(spec: str, ancestor: str) -> bool:
    """Whether the set `spec` is `ancestor` or lies beneath it."""
    return spec == ancestor or spec.startswith(ancestor + ":")


@lru_cache(maxsize=4096)
def with_ancestors(specs: tuple[str, ...]) -> tuple[str, ...]:
    """`specs` and every set above them, once each."""
    paths = [spec.split(":") for spec in specs]
    return tuple(
        sorted({":".join(path[:end]) for path in paths for end in range(1, len(path) + 1)})
    )
