"""Events, signed manifests and fixity checks."""

import sqlalchemy as sa
from alembic import op


def upgrade() -> None:
    op.create_table(
        "events",
        sa.Column("record_id", sa.Text, nullable=False),
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("record_id", "id", name="pk_events"),
    )
    op.create_table(
        "signed_manifests",
        sa.Column("record_id", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("edition", sa.BigInteger, nullable=False),
        sa.Column("key_id", sa.Text, nullable=False),
        sa.Column("manifest", sa.LargeBinary, nullable=False),
        sa.Column("description", sa.LargeBinary, nullable=False),
        sa.Column("ssh_signature", sa.LargeBinary, nullable=False),
        sa.Column("minisign_signature", sa.LargeBinary, nullable=False),
        sa.Column("timestamp", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("record_id", "name", name="pk_signed_manifests"),
    )
    op.create_table(
        "fixity_checks",
        sa.Column("place", sa.Text, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.Column("checked", sa.BigInteger, nullable=False),
        sa.Column("fault", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("place", "subject", name="pk_fixity_checks"),
    )
    op.create_index("ix_fixity_checks_checked", "fixity_checks", ["checked"])
