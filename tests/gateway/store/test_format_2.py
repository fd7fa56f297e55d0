"""The migration from format 1, on a store that stands in that format in either database."""

import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from gateway import Gateway
from gateway.operations.archive import opened_backup
from gateway.operations.verifying import verify
from gateway.store import Store, copying
from gateway.store.database import Database
from gateway.store.migrate import known_format, migrate, upgrade
from gateway.store.migrations.progress import watching_migrations
from gateway.store.migrations.versions import format_2
from gateway.store.tables import whole_schema
from tests.gateway.operations.old_homes import book, served
from tests.gateway.operations.test_old_homes import unpacked
from tests.gateway.stocking import on_both_databases

pytestmark = on_both_databases


@pytest.fixture
def old(request, tmp_path, database, monkeypatch):
    """The kept home of format 1, the place of its store, and what was served from it."""
    facts, home = unpacked(1, tmp_path), tmp_path / "home"
    if database == "sqlite":
        return home, home / "gateway.sqlite", facts
    url = request.getfixturevalue("postgresql").new_database()
    monkeypatch.setenv("GATEWAY_DATABASE_URL", url)
    with monkeypatch.context() as patch, opened_backup(tmp_path / "backup.zip") as backup:
        patch.setattr(copying, "FORMAT", "1")
        patch.setattr(copying, "_tables", lambda: [each.layout for each in backup.manifest.tables])
        with closing(Database(url)) as store, copying.loading(store, "1") as loader:
            for table in backup.manifest.tables:
                loader.load(table.layout, backup.frames(table))
    return home, url, facts


def test_it_is_all_or_nothing_and_gives_the_present_schema_with_every_record(old, monkeypatch):
    home, location, facts = old
    with closing(Database(location)) as store, monkeypatch.context() as patch:
        patch.setattr(
            sys.modules[migrate.__module__], "upgrade", lambda *given: (upgrade(*given), 1 / 0)
        )
        with pytest.raises(ZeroDivisionError):
            migrate(store)
        assert known_format(store) == format_2.down_revision
    with Gateway(home) as gateway:
        store = gateway.store.database
        with store.reading() as connection:
            assert compare_metadata(MigrationContext.configure(connection), whole_schema()) == []
        assert served(gateway) == facts["served"]
        assert verify(gateway).findings == []
        values = gateway.store.records.get(book(1)).values_json.replace(b"Lalka", b"Lalki")
        store.execute_many("UPDATE records SET values_json = ? WHERE id = ?", [(values, book(1))])
        assert [finding.subject for finding in verify(gateway).findings] == [book(1)]


def test_tombstones_leave_the_collections_that_were_removed(old):
    home, location, _ = old
    with closing(Database(location)) as store:
        ((change,),) = store.fetch("SELECT change FROM records WHERE id = ?", (book(3),))
        update = "UPDATE records SET set_list = ? WHERE change = ?"
        store.execute_many(update, [("science:gone source:shelf vault", change)])
        rows = [(spec, change) for spec in ("science", "science:gone", "vault")]
        store.execute_many("INSERT INTO memberships (spec, change) VALUES (?, ?)", rows)
    with Gateway(home) as gateway:
        assert gateway.store.records.get(book(3)).sets == ("source:shelf", "vault")
        assert gateway.store.integrity.wrong_sets() == []


def test_its_progress_is_reported_only_for_a_store_with_records(old, tmp_path):
    shares = []
    with watching_migrations(lambda text, share: shares.append(share)):
        Store(tmp_path / "new.sqlite").close()
        assert shares == []
        Store(old[1]).close()
    known = [share for share in shares if share is not None]
    assert (shares[0], known, known[-1]) == (None, sorted(known), 1)
