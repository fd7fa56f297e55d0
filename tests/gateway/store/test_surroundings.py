"""The databases that libraries have: an old SQLite, replicas, poolers and narrow privileges."""

import os
import re
import shutil
import socket
import subprocess
import time
import uuid
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import event

import gateway as package
from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.jobs import submit_job
from gateway.operations.backup import back_up
from gateway.operations.compacting import compact, plan_compaction
from gateway.operations.verifying import verify
from gateway.store import StoreError
from gateway.store.engines import _url_of
from tests.gateway.stocking import item, on_both_databases, stock
from tests.postgresql import free_port

# What SQLite gained after 3.34, and we might be tempted by.
NEWER = re.compile(
    r"\bRETURNING\b|\.returning\(|DROP COLUMN|op\.drop_column|MATERIALIZED"
    r"|(RIGHT|FULL) (OUTER )?JOIN|IS (NOT )?DISTINCT FROM"
    r"|\b(unixepoch|octet_length|concat|string_agg|unhex|jsonb)\(| ->> "
)


def test_no_statement_needs_more_than_sqlite_3_34(gateway):
    sent = []
    engine = gateway.store.database.engine
    event.listen(engine, "before_cursor_execute", lambda *call: sent.append(call[2]))
    stock(gateway, item("a", title="One"), index=False)
    assert submit_job(gateway, "remap", actor="tests", source="local").id == 1
    sources = (Path(package.__file__).parent / "store").rglob("*.py")
    lines = [line for path in sources for line in path.read_text("utf-8").splitlines()]
    assert sent
    assert [text for text in sent + lines if NEWER.search(text) and "``" not in text] == []


@pytest.mark.parametrize(
    ("hosts", "query"),
    [
        ("a:1,b", {"host": "a,b", "port": "1,"}),
        ("[::1]:1,[::2]", {"host": "::1,::2", "port": "1,"}),
        ("%2Frun%2Fpostgresql", {"host": "/run/postgresql"}),
    ],
)
def test_libpqs_lists_of_hosts_are_understood(hosts, query):
    url = _url_of(f"postgresql://me:a,b%40c@{hosts}/db?sslmode=require")
    assert (url.password, url.database) == ("a,b@c", "db")
    assert dict(url.query) == query | {"sslmode": "require"}


def test_the_next_host_is_used_when_the_first_is_down(make_gateway, postgresql):
    with socket.socket() as down:
        down.bind(("127.0.0.1", 0))
        url = postgresql.new_database().replace("@", f":secret@127.0.0.1:{down.getsockname()[1]},")
        gateway = make_gateway(database_url=f"{url}&target_session_attrs=read-write")
        assert gateway.store.records.many(stock(gateway, item("a", title="One"), index=False))
        assert "secret" not in str(gateway.store.database)


def administer(postgresql, statement):
    url = f"postgresql://test@127.0.0.1:{postgresql.port}/postgres"
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


def test_a_missing_privilege_gets_advice(make_gateway, postgresql):
    user, url = f"user_{uuid.uuid4().hex}", postgresql.new_database()
    administer(postgresql, f"CREATE USER {user}")
    for denied in ("the schema", "new tables", "the rows"):
        with pytest.raises(StoreError, match="may create tables"):
            make_gateway(database_url=url.replace("test@", f"{user}@"))
        if denied == "new tables":
            make_gateway(database_url=url)
        administer(postgresql, f"GRANT USAGE ON SCHEMA {url.rpartition('%3D')[2]} TO {user}")


@pytest.fixture
def pooled(postgresql):
    """The URL of a new database behind PgBouncer, which hands its sessions round in turn."""
    if not (program := shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip("PgBouncer is not installed")
    schema, port = postgresql.new_database().rpartition("%3D")[2], free_port()
    (settings := postgresql.folder / f"{schema}.ini").write_text(
        f"[databases]\npostgres = host=127.0.0.1 port={postgresql.port} user=test "
        f"connect_query='SET search_path = {schema}'\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
        f"listen_port = {port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\n"
        "server_round_robin = 1\n"
    )
    with subprocess.Popen([program, "-q", settings], user=postgresql.user) as pooler:
        try:
            for _ in range(500):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.02)
            yield f"postgresql://test@127.0.0.1:{port}/postgres"
        finally:
            pooler.kill()


def test_everything_works_through_pgbouncer_in_transaction_mode(pooled, make_gateway, tmp_path):
    for edition in range(2):
        gateway = make_gateway(database_url=pooled)
        stock(gateway, *(item(f"r{n}", title=f"Edition {edition}") for n in range(20)))
    assert back_up(gateway, tmp_path / "backup.zip").manifest.counts["versions"] == 20
    compact(gateway, plan_compaction(gateway, keep=1))
    report = verify(gateway)
    assert (report.records, report.versions, report.findings) == (20, 0, [])


@on_both_databases
def test_a_record_with_an_over_long_setspec_is_stored_with_a_warning(gateway):
    items = [item("a", sets=["maps:" + os.urandom(4000).hex()], title="One")]
    with running(gateway, "import", "local", "tests") as run, Ingest(gateway, run) as ingest:
        ingest.add(items)
    assert "2,000 characters" in ingest.warnings[0]
    assert gateway.store.records.after(0)[0].sets == ("source:local", "source:local:maps")
