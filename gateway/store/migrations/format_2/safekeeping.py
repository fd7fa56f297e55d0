"""Checksums of stored values, and no tombstone in a collection that was removed."""

from zlib import crc32

import sqlalchemy as sa
from alembic import op

from gateway.store.migrations.progress import report


def upgrade() -> None:
    _add_checksums()
    _leave_removed_collections()


def _add_checksums() -> None:
    number = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    op.create_table(
        "checksums",
        sa.Column("change", number, nullable=False, autoincrement=False),
        sa.Column("content", sa.BigInteger, nullable=False),
        sa.Column("oai_dc", sa.BigInteger, nullable=False),
        sa.PrimaryKeyConstraint("change", name="pk_checksums"),
    )
    connection = op.get_bind()
    # As bytes, so that a text that is damaged already does not stop the upgrade.
    columns = (
        "CAST(values_json AS BLOB), CAST(correction_json || origin_json AS BLOB),"
        " CAST(oai_dc AS BLOB)"
        if connection.dialect.name == "sqlite"
        else "values_json, convert_to(correction_json || origin_json, 'UTF8'), oai_dc"
    )
    marks = "?, ?, ?" if connection.dialect.name == "sqlite" else "%s, %s, %s"
    insert = f"INSERT INTO checksums (change, content, oai_dc) VALUES ({marks})"
    tables, done = ("records", "versions"), 0
    total = sum(connection.scalar(sa.text(f"SELECT count(*) FROM {table}")) for table in tables)
    for table in tables:
        query = sa.text(
            f"SELECT change, {columns} FROM {table}"
            " WHERE change > :after ORDER BY change LIMIT 2000"
        )
        after = 0
        while rows := connection.execute(query, {"after": after}).all():
            after = rows[-1][0]
            sums = [
                (change, crc32(more, crc32(first)), crc32(xml)) for change, first, more, xml in rows
            ]
            connection.exec_driver_sql(insert, sums)
            done += len(rows)
            report(f"checksums: {done:,} of {total:,}", done / total)


def _leave_removed_collections() -> None:
    connection = op.get_bind()
    removed = (
        "spec <> 'source' AND substr(spec, 1, 7) <> 'source:' AND substr(spec, 1, 1) <> '~'"
        " AND spec NOT IN (SELECT name FROM documents WHERE kind = 'collection')"
    )
    stale = connection.execute(
        sa.text(
            "SELECT m.spec, r.change FROM memberships m JOIN records r ON r.change = m.change"
            f" WHERE r.deleted <> 0 AND {removed}"
        )
    )
    by_change: dict[int, set[str]] = {}
    for spec, change in stale.all():
        by_change.setdefault(change, set()).add(spec)
    for change, specs in by_change.items():
        key = {"change": change}
        set_list = connection.scalar(
            sa.text("SELECT set_list FROM records WHERE change = :change"), key
        )
        kept = [spec for spec in set_list.split() if spec not in specs]
        connection.execute(
            sa.text("UPDATE records SET set_list = :kept WHERE change = :change"),
            {**key, "kept": " ".join(kept)},
        )
        # The sets above a removed one held the tombstone only through it.
        for spec in _lineage(set_list.split()) - _lineage(kept):
            connection.execute(
                sa.text("DELETE FROM memberships WHERE spec = :spec AND change = :change"),
                {**key, "spec": spec},
            )


def _lineage(specs: list[str]) -> set[str]:
    return {spec.rsplit(":", up)[0] for spec in specs for up in range(spec.count(":") + 1)}
