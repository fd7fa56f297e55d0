"""Format 1: the first schema, spelt out so that it stays as it is when the tables change."""

import time
import uuid
from typing import Any

import sqlalchemy as sa
from alembic import op

from gateway.store.tables.base import metadata

revision = "1"
down_revision = None

_NUMBER = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def upgrade() -> None:
    schema = _schema()
    schema.create_all(op.get_bind(), checkfirst=False)
    now = int(time.time())
    first = {"identity": uuid.uuid4().hex, "created": now, "change": 0, "clock": now}
    op.bulk_insert(schema.tables["state"], [first])


def _column(*arguments: Any, nullable: bool = False, **options: Any) -> sa.Column[Any]:
    return sa.Column(*arguments, nullable=nullable, **options)


def _record_columns() -> list[sa.Column[Any]]:
    return [
        _column("change", _NUMBER, primary_key=True, autoincrement=False),
        _column("id", sa.Text),
        _column("source", sa.Text),
        _column("identifier", sa.Text),
        _column("datestamp", sa.BigInteger),
        _column("deleted", sa.SmallInteger),
        _column("visibility", sa.SmallInteger),
        _column("own_visibility", sa.SmallInteger),
        _column("set_list", sa.Text),
        _column("origin_json", sa.Text),
        _column("created", sa.BigInteger),
        _column("version", sa.Integer),
        _column("modified", sa.BigInteger),
        _column("run", sa.BigInteger),
        _column("actor", sa.Text),
        _column("reason", sa.Text),
        _column("mapping", sa.Text),
        _column("repair_list", sa.Text),
        _column("checksum", sa.Text),
        _column("correction_json", sa.Text),
        _column("original_format", sa.Text),
        _column("original_encoding", sa.Text),
        _column("openaire", sa.SmallInteger),
        _column("oai_dc", sa.LargeBinary),
        _column("values_json", sa.LargeBinary),
        _column("original_data", sa.LargeBinary),
    ]


def _schema() -> sa.MetaData:
    schema = sa.MetaData(naming_convention=metadata.naming_convention)
    sa.Table(
        "accounts",
        schema,
        _column("name", sa.Text, primary_key=True),
        _column("origin", sa.Text),
        _column("full_name", sa.Text),
        _column("password_hash", sa.Text),
        _column("disabled", sa.Boolean),
        _column("attributes", sa.JSON),
        _column("created", sa.BigInteger),
        _column("signed_in", sa.BigInteger),
    )
    sa.Table(
        "audit_log",
        schema,
        _column("id", _NUMBER, primary_key=True),
        _column("time", sa.BigInteger),
        _column("actor", sa.Text),
        _column("channel", sa.Text),
        _column("address", sa.Text),
        _column("action", sa.Text),
        _column("target", sa.Text),
        _column("outcome", sa.Text),
        _column("details", sa.JSON),
    )
    sa.Table(
        "claims",
        schema,
        _column("name", sa.Text, primary_key=True),
        _column("token", sa.Text),
        _column("machine", sa.Text),
        _column("process", sa.BigInteger),
        _column("expires", sa.BigInteger),
    )
    sa.Table(
        "documents",
        schema,
        _column("kind", sa.Text, primary_key=True),
        _column("name", sa.Text, primary_key=True),
        _column("body", sa.Text),
    )
    sa.Table(
        "jobs",
        schema,
        _column("id", _NUMBER, primary_key=True),
        _column("kind", sa.Text),
        _column("source", sa.Text),
        _column("actor", sa.Text),
        _column("arguments", sa.JSON),
        _column("status", sa.Text),
        _column("created", sa.BigInteger),
        _column("started", sa.BigInteger, nullable=True),
        _column("ended", sa.BigInteger, nullable=True),
        _column("attempts", sa.Integer),
        _column("cancelling", sa.Boolean),
        _column("progress", sa.JSON),
        _column("result", sa.JSON),
        _column("error", sa.Text),
        sa.Index(None, "status", "id"),
        sqlite_autoincrement=True,
    )
    sa.Table(
        "memberships",
        schema,
        _column("spec", sa.Text, primary_key=True),
        _column("change", sa.BigInteger, primary_key=True, autoincrement=False),
        sqlite_with_rowid=False,
    )
    sa.Table(
        "quarantine",
        schema,
        _column("id", _NUMBER, primary_key=True),
        _column("source", sa.Text),
        _column("fingerprint", sa.Text),
        _column("record_id", sa.Text),
        _column("identifier", sa.Text),
        _column("position", sa.Text),
        _column("reason", sa.Text),
        _column("run", sa.BigInteger),
        _column("arrived", sa.BigInteger),
        _column("item", sa.LargeBinary),
        sa.UniqueConstraint("source", "fingerprint"),
        sa.Index(None, "record_id"),
        sqlite_autoincrement=True,
    )
    sa.Table(
        "records",
        schema,
        *_record_columns(),
        sa.Index(None, "datestamp", "change"),
        sa.Index(None, "id", unique=True),
        sa.Index(None, "run"),
        sa.Index(None, "source", "change"),
    )
    sa.Table(
        "runs",
        schema,
        _column("id", _NUMBER, primary_key=True),
        _column("kind", sa.Text),
        _column("source", sa.Text),
        _column("actor", sa.Text),
        _column("started", sa.BigInteger),
        _column("ended", sa.BigInteger, nullable=True),
        _column("status", sa.Text),
        _column("counts", sa.JSON),
        _column("details", sa.JSON),
        sa.Index(None, "source", "id"),
        sqlite_autoincrement=True,
    )
    sa.Table(
        "sightings",
        schema,
        _column("source", sa.Text, primary_key=True),
        _column("record_id", sa.Text, primary_key=True),
        sqlite_with_rowid=False,
    )
    sa.Table(
        "sign_in_attempts",
        schema,
        _column("id", _NUMBER, primary_key=True),
        _column("name_digest", sa.Text),
        _column("address", sa.Text),
        _column("expires", sa.BigInteger),
        sa.Index(None, "address"),
        sa.Index(None, "expires"),
        sa.Index(None, "name_digest"),
    )
    sa.Table(
        "sources",
        schema,
        _column("name", sa.Text, primary_key=True),
        _column("kind", sa.Text),
        _column("title", sa.Text),
        _column("url", sa.Text),
        _column("mapping", sa.Text),
        _column("visibility", sa.SmallInteger),
        _column("options", sa.JSON),
        _column("state", sa.JSON),
        _column("removed", sa.Boolean),
    )
    sa.Table(
        "state",
        schema,
        _column("identity", sa.Text, primary_key=True),
        _column("created", sa.BigInteger),
        _column("change", sa.BigInteger),
        _column("clock", sa.BigInteger),
    )
    sa.Table(
        "upload_chunks",
        schema,
        _column("upload", sa.Text, primary_key=True),
        _column("start", sa.BigInteger, primary_key=True, autoincrement=False),
        _column("data", sa.LargeBinary),
    )
    sa.Table(
        "uploads",
        schema,
        _column("id", sa.Text, primary_key=True),
        _column("name", sa.Text),
        _column("actor", sa.Text),
        _column("created", sa.BigInteger),
        _column("size", sa.BigInteger, nullable=True),
    )
    sa.Table(
        "versions",
        schema,
        *_record_columns(),
        sa.Index(None, "id", "version", unique=True),
        sa.Index(None, "run"),
    )
    sa.Table(
        "sessions",
        schema,
        _column("digest", sa.Text, primary_key=True),
        _column("account", sa.Text, sa.ForeignKey("accounts.name", ondelete="CASCADE")),
        _column("expires", sa.BigInteger),
        sa.Index(None, "account"),
        sa.Index(None, "expires"),
    )
    sa.Table(
        "tokens",
        schema,
        _column("id", sa.Text, primary_key=True),
        _column("digest", sa.Text),
        _column("account", sa.Text, sa.ForeignKey("accounts.name", ondelete="CASCADE")),
        _column("label", sa.Text),
        _column("writes", sa.Boolean),
        _column("created", sa.BigInteger),
        _column("expires", sa.BigInteger),
        _column("used", sa.BigInteger),
        sa.UniqueConstraint("digest"),
        sa.Index(None, "account"),
    )
    return schema
