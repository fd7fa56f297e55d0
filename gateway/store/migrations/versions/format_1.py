"""Format 1: the first schema."""

import time
import uuid

from alembic import op

from gateway.store.tables import whole_schema

revision = "1"
down_revision = None


def upgrade() -> None:
    schema = whole_schema()
    schema.create_all(op.get_bind())
    now = int(time.time())
    first = {"identity": uuid.uuid4().hex, "created": now, "change": 0, "clock": now}
    op.bulk_insert(schema.tables["state"], [first])
