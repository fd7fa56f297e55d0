"""Format 2. Its steps are in `gateway.store.migrations.format_2`."""

from collections.abc import Callable

from alembic import op

from gateway.store.migrations.format_2 import (
    dictionaries,
    editions,
    format_sets,
    preservation,
    privacy,
    remap_due,
    safekeeping,
)
from gateway.store.migrations.progress import report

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
    has_records = op.get_bind().exec_driver_sql("SELECT 1 FROM records LIMIT 1").first()
    for number, step in enumerate(_STEPS, 1):
        if has_records:
            report(f"step {number} of {len(_STEPS)}")
        step()
