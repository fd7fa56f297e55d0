"""The list of job kinds: the ``KINDS`` of each module here, and those that plugins add."""

from functools import cache

from gateway.jobs.kinds import (
    arranging,
    batches,
    erasing,
    importing,
    ocr,
    records,
    remapping,
    sources,
)
from gateway.jobs.work import Kind
from schemas.plugins import load_plugins

_MODULES = (importing, sources, remapping, records, arranging, batches, erasing, ocr)


@cache
def all_kinds() -> dict[str, Kind]:
    kinds = {kind.name: kind for module in _MODULES for kind in module.KINDS}

    def accept(_name: str, kind: object) -> None:
        if not isinstance(kind, Kind):
            raise TypeError("It is not a gateway.jobs.Kind.")
        if kind.name in kinds:
            raise ValueError(f"There is already a kind of job named {kind.name!r}.")
        kinds[kind.name] = kind

    load_plugins("oai_gateway.jobs", accept)
    return kinds
