"""Format 2. Its steps are in `gateway.store.migrations.format_2`."""

from collections.abc import Callable

from gateway.store.migrations.format_2 import (
    dictionaries,
    editions,
    format_sets,
    preservation,
    privacy,
    remap_due,
    safekeeping,
)

revision = "2"
down_revision = "1"

_STEPS: tuple[Callable[[], None], ...] = (
    editions.upgrade,
    remap_due.upgrade,
    privacy.upgrade,
    safekeeping.upgrade,
    preservation.upgrade,
    format_sets.upgrade,
    dictionaries.upgrade,
)


def upgrade() -> None:
    for step in _STEPS:
        step()
