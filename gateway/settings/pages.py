"""Settings for the readers' pages."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class PageSettings:
    pass
