import threading
import time

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from gateway import Gateway
from gateway.catalogue.revisions import revise, revise_set
from gateway.model.audience import Visibility
from gateway.store import StoreError
from gateway.store.leases import ClaimError
from gateway.store.sources import Source, SourceError
from gateway.store.stored import Author, public_id
from gateway.store.tables import whole_schema
from tests.gateway.stocking import deletion, item, on_both_databases, stock

pytestmark = on_both_databases


def test_the_migrations_make_the_tables_that_the_code_uses(gateway):
    with gateway.store.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), whole_schema()) == []


def test_public_ids_are_fixed_for_good(gateway):
    assert stock(gateway, item("b1", title="Emma"), index=False) == ["5e7b18038bbb2d1755e3"]
    assert public_id("a", "bc") != public_id("ab", "c")


def test_changes_are_numbered_in_order_and_earlier_versions_kept(gateway):
    emma, lalka = stock(gateway, item("1", title="Emma"), item("2", title="Lalka"), index=False)
    stock(gateway, item("1", title="Emma: a novel"), index=False)
    stock(gateway, deletion("1"), index=False)
    records = gateway.store.records
    assert [(row.change, row.id) for row in records.after(0)] == [(2, lalka), (4, emma)]
    history = records.history(emma)
    assert [(row.version, row.run, [v.text for v in row.values]) for row in history] == [
        (3, 3, []),
        (2, 2, ["Emma: a novel"]),
        (1, 1, ["Emma"]),
    ]
    assert len(history[2].checksum) == 64
    assert b"Emma" in history[2].original.data


def test_a_set_holds_its_descendants_and_its_tombstones(gateway):
    stock(gateway, item("1", ["maps:old"], title="A"), item("2", ["books"], title="B"), index=False)
    stock(gateway, deletion("1"), index=False)
    rows = gateway.store.records.after(0, spec="source:local:maps")
    assert [(row.identifier, row.deleted) for row in rows] == [("1", 1)]
    stock(gateway, item("2", ["maps"], title="B"), index=False)
    assert gateway.store.records.after(0, spec="source:local:books") == []


def test_a_slow_transaction_is_never_stamped_before_a_time_given_out(gateway, monkeypatch):
    (record_id,) = stock(gateway, item("1", title="Emma"), index=False)
    changes, start = gateway.store.changes, time.time()
    written, may_commit = threading.Event(), threading.Event()

    def write_slowly():
        with gateway.store.transaction():
            revise(gateway, [record_id], lambda row: row.tombstone(), Author("tests", "slow"))
            written.set()
            may_commit.wait()

    writer = threading.Thread(target=write_slowly)
    writer.start()
    written.wait()
    monkeypatch.setattr(time, "time", lambda: start + 100)
    given_out = changes.now()
    may_commit.set()
    writer.join()
    assert gateway.store.records.get(record_id).datestamp >= given_out
    assert changes.now() == int(start + 100)

    monkeypatch.setattr(time, "time", lambda: start - 3600)
    stock(gateway, item("1", title="Emma"), index=False)
    assert gateway.store.records.get(record_id).datestamp == int(start + 100)


def test_a_failed_transaction_leaves_nothing(gateway):
    with pytest.raises(ZeroDivisionError), gateway.store.transaction():
        gateway.store.documents.put("note", "", "text")
        raise ZeroDivisionError
    assert gateway.store.documents.all("note") == {}


def test_a_snapshot_does_not_move(gateway):
    stock(gateway, item("1", title="Emma"), index=False)
    with gateway.store.database.snapshot():
        assert len(gateway.store.records.after(0)) == 1
        with Gateway(gateway.home) as other:
            stock(other, item("2", title="Lalka"), index=False)
        assert len(gateway.store.records.after(0)) == 1
    assert len(gateway.store.records.after(0)) == 2


def test_a_derived_change_moves_the_change_number_but_makes_no_version(gateway):
    (record_id,) = stock(gateway, item("1", title="Emma"), index=False)
    hide = lambda row: row._replace(own_visibility=Visibility.HIDDEN)  # noqa: E731
    assert revise_set(gateway, "source:local", hide, None) == 1
    (row,) = gateway.store.records.history(record_id)
    assert (row.change, row.version, row.visibility) == (2, 1, Visibility.HIDDEN)


def test_a_claim_has_one_holder_until_it_is_released_or_runs_out(gateway):
    claims = gateway.store.claims
    with claims.hold("work") as claim:
        with pytest.raises(ClaimError), claims.hold("work"):
            pass
        gateway.store.database.execute_many("UPDATE claims SET expires = ?", [(0,)])
        with claims.hold("work"), pytest.raises(ClaimError, match="taken over"):
            claim.check()
    assert not claims.held("work")


def test_a_missing_source_names_the_nearest(gateway):
    gateway.store.sources.add(Source("Łódź library"))
    with pytest.raises(SourceError, match="Did you mean 'Łódź library'"):
        gateway.store.sources.get("lodz library")


@pytest.mark.parametrize("name", ["", "..", "a/b", " a", "a\0", "a" * 101])
def test_a_source_name_must_fit_in_a_link(gateway, name):
    with pytest.raises(SourceError, match="cannot name a source"):
        gateway.store.sources.add(Source(name))


def test_a_store_from_a_newer_release_is_refused(gateway):
    gateway.store.database.execute_many("UPDATE alembic_version SET version_num = ?", [("999",)])
    with pytest.raises(StoreError, match="newer release"):
        Gateway(gateway.home)
