"""Notes the sources whose records were mapped by format 1's release, whose mappings gave less."""

import json
import logging
from hashlib import sha256

import sqlalchemy as sa
from alembic import op

log = logging.getLogger(__name__)

_DOCUMENTS = sa.table("documents", sa.column("kind"), sa.column("name"), sa.column("body"))
_SOURCES = """SELECT name FROM sources WHERE EXISTS
    (SELECT 1 FROM records WHERE records.source = sources.name AND original_format <> '')"""


def upgrade() -> None:
    connection = op.get_bind()
    own = connection.exec_driver_sql("SELECT name, body FROM documents WHERE kind = 'mapping'")
    body = json.dumps({name: sha256(text.encode()).hexdigest() for name, text in own})
    sources = connection.exec_driver_sql(_SOURCES).scalars().all()
    for name in sources:
        connection.execute(_DOCUMENTS.insert().values(kind="remap-due", name=name, body=body))
    if sources:
        log.warning(
            "This release's mappings read more than those that the stored records were made with. "
            "The records stay as they are until you run `gateway remap`; `gateway remap --dry-run` "
            "counts those that would change."
        )
