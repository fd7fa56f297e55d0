"""Settings for harvesting."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class HarvestingSettings:
    pass
