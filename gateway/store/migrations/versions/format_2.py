"""Format 2. Its steps are in `gateway.store.migrations.format_2`."""

from collections.abc import Callable

revision = "2"
down_revision = "1"

_STEPS: tuple[Callable[[], None], ...] = ()


def upgrade() -> None:
    for step in _STEPS:
        step()
