"""Format 1 served originals whole, so its records are due for `gateway.records.privacy.review`."""

from alembic import op


def upgrade() -> None:
    op.get_bind().exec_driver_sql(
        "INSERT INTO documents (kind, name, body) SELECT 'privacy-review', '',"
        """ '{"earlier":[null],"after":0,"last":' || change || '}' FROM state WHERE change > 0"""
    )
