"""Editions and their files."""

import sqlalchemy as sa
from alembic import op


def upgrade() -> None:
    for table in ("records", "versions"):
        op.add_column(table, sa.Column("editions_json", sa.Text, nullable=False, server_default=""))
    has_editions = sa.text("editions_json <> ''")
    op.create_index(
        "ix_records_with_editions",
        "records",
        ["change"],
        sqlite_where=has_editions,
        postgresql_where=has_editions,
    )
    op.create_table(
        "files",
        sa.Column("record_id", sa.Text, nullable=False),
        sa.Column("listing", sa.Text, nullable=False),
        sa.Column("position", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("path", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("size", sa.BigInteger, nullable=False),
        sa.Column("media_type", sa.Text, nullable=False),
        sa.Column("pronom", sa.Text, nullable=False),
        sa.Column("use", sa.Text, nullable=False),
        sa.Column("page", sa.Integer, nullable=False),
        sa.Column("label", sa.Text, nullable=False),
        sa.Column("access", sa.SmallInteger, nullable=False),
        sa.Column("embargo", sa.BigInteger, nullable=False),
        sa.Column("url", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("record_id", "listing", "position", name="pk_files"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_files_sha256", "files", ["sha256"])
    op.create_table(
        "embargoes",
        sa.Column("ends", sa.BigInteger, nullable=False, autoincrement=False),
        sa.Column("record_id", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("ends", "record_id", name="pk_embargoes"),
    )
