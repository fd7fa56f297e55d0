"""Notes that the stored records have yet to be tried against ``edm`` and ``oai_datacite``."""

from alembic import op


def upgrade() -> None:
    op.execute(
        "INSERT INTO documents (kind, name, body)"
        " SELECT 'format-sets', '', '0' FROM state WHERE change > 0"
    )
