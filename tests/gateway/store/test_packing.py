"""Whatever is packed reads back as it was written, or is named as damaged."""

import random

import pytest
from zstandard import FRAME_HEADER

from gateway import Gateway
from gateway.operations.compacting import compact, plan_compaction
from gateway.operations.verifying import verify
from gateway.records.erasure import erase_records, erase_source
from gateway.store import StoreError, packing
from gateway.store.listings import Span
from gateway.store.packing import PARTS, dictionary_of, is_packed
from gateway.store.repacking import Repacking
from gateway.store.stored import Author
from tests.gateway.records.test_erasure import traces
from tests.gateway.stocking import deletion, item, on_both_databases, stock

SAMPLE = 40
WORDS = ["river", "Łódź", "mill", "letters", "map", "survey", "parish", "harbour", "school"]


@pytest.fixture(autouse=True)
def small_samples(monkeypatch):
    monkeypatch.setattr(packing, "SAMPLE", SAMPLE)


def books(numbers, seed=0):
    chance = random.Random(seed)
    return [
        item(f"b{n}", title=f"Book {n}", description=" ".join(chance.choices(WORDS, k=40)))
        for n in numbers
    ]


def raw(gateway, table="records"):
    rows = gateway.store.database.fetch(f"SELECT {', '.join(PARTS)} FROM {table} ORDER BY change")
    return [data for row in rows for data in row if data]


def dictionaries(gateway):
    return dict(gateway.store.database.fetch("SELECT id, data FROM dictionaries"))


def everything(gateway):
    records = gateway.store.records
    return {row.id: records.history(row.id) for rows in records.batches() for row in rows}


def damage(gateway, table, column, key, place=-6):
    database = gateway.store.database
    ((data,),) = database.fetch(f"SELECT {column} FROM {table} WHERE id = ?", (key,))
    changed = bytearray(data)
    changed[place] ^= 4
    database.execute_many(f"UPDATE {table} SET {column} = ? WHERE id = ?", [(bytes(changed), key)])


@on_both_databases
def test_a_large_source_is_packed_and_every_reader_gives_what_was_written(gateway, client):
    items = books(range(60))
    plain = stock(gateway, *items[:30], source="small")
    assert not dictionaries(gateway)
    ids = stock(gateway, *items)
    assert list(map(is_packed, raw(gateway))) == [False] * 90 + [True] * 180
    assert sum(map(len, raw(gateway)[90:180])) < sum(map(len, raw(gateway)[:90])) / 2

    store = gateway.store
    rows = store.records.after(0)
    assert [row.id for row in rows] == plain + ids
    assert [row[-3:] for row in rows[30:60]] == [row[-3:] for row in rows[:30]]
    assert [row.original_data for row in rows[30:]] == [each.original.data for each in items]
    assert sorted(store.versions.by_change([row.change for row in rows]).values()) == rows
    assert store.versions.get(ids[0], 1) == rows[30]
    assert store.records.to_index(0, 99)[-1].values_json == rows[-1].values_json
    for columns in (("oai_dc",), ("values_json", "original_data")):
        found = store.listings.columns(Span(0, 99, ()), 99, columns)[-1]
        assert list(found) == [getattr(row, columns[-1]) for row in rows]
    for prefix in ("oai_dc", "qdc"):
        assert "Book 59<" in client.get(f"/oai?verb=ListRecords&metadataPrefix={prefix}").text

    stock(gateway, *items)
    assert store.records.after(0) == rows
    stock(gateway, deletion("b0"), *books([1], seed=1))
    assert store.records.history(ids[0])[1] == rows[30]._replace(oai_dc=b"")
    assert verify(gateway).findings == []


@on_both_databases
def test_compact_packs_old_rows_and_changes_no_record(gateway, monkeypatch):
    with monkeypatch.context() as before:
        before.setattr(packing, "SAMPLE", 10**6)
        for seed in range(2):
            stock(gateway, *books(range(50), seed))
    assert not any(map(is_packed, raw(gateway)))
    expected, state = everything(gateway), gateway.store.changes.state()
    compact(gateway, plan_compaction(gateway))
    assert all(map(is_packed, raw(gateway) + raw(gateway, "versions")))
    assert (everything(gateway), gateway.store.changes.state().change) == (expected, state.change)
    assert verify(gateway).findings == []


@pytest.mark.parametrize("count", [1, 50])
def test_an_original_that_looks_like_a_frame_comes_back_whole(gateway, count):
    record_id, *_ = stock(gateway, *books(range(count)), index=False)
    store = gateway.store
    for data in (FRAME_HEADER, FRAME_HEADER + b"\0rest", raw(gateway)[0]):
        row = store.records.get(record_id)._replace(original_data=data)
        store.changes.publish([row], Author("ann", "test"))
        assert store.records.get(record_id).original_data == data
        store.changes.refresh([store.records.get(record_id)._replace(original_data=data * 2)])
        Repacking(store.database).pack_all()
        assert store.records.get(record_id).original_data == data * 2


def test_a_dictionary_from_a_failed_transaction_is_not_used(gateway):
    def fail():
        with gateway.store.transaction():
            gateway.store.changes.publish(
                [row._replace(change=0, id=f"x{row.id}", source="other") for row in rows], None
            )
            assert len(dictionaries(gateway)) == 6
            raise KeyError

    stock(gateway, *books(range(50)), index=False)
    rows = gateway.store.records.after(0)
    with pytest.raises(KeyError):
        fail()
    stock(gateway, *books(range(50)), source="other", index=False)
    assert set(map(dictionary_of, raw(gateway))) == set(dictionaries(gateway))


@on_both_databases
@pytest.mark.parametrize("others", [SAMPLE - 1, SAMPLE + 20])
def test_erasing_leaves_no_piece_in_a_dictionary(gateway, others):
    person = item("person", title="Xylander", description="Letters of Quirin Xylander. " * 60)
    record_id, *_ = stock(gateway, person, *books(range(others)))
    stock(gateway, deletion("person"), *books(range(5), seed=1))
    assert "dictionaries" in traces(gateway)
    old, expected = dictionaries(gateway), everything(gateway)

    assert erase_records(gateway, [record_id]).warnings == []
    assert traces(gateway) == []
    assert old.keys().isdisjoint(dictionaries(gateway))
    assert all(map(is_packed, raw(gateway))) == (others >= SAMPLE)
    found = everything(gateway)
    assert "xylander" not in repr(found).lower()
    assert found | {record_id: None} == expected | {record_id: None}
    assert verify(gateway).findings == []


def test_only_dictionaries_trained_on_an_erased_record_go(gateway):
    ids = stock(gateway, *books(range(50)))
    kept = dictionaries(gateway)
    stock(gateway, *books(range(50)), source="town")
    erase_records(gateway, [ids[-1]])
    erase_source(gateway, "town")
    assert dictionaries(gateway) == kept


def test_an_erasure_that_is_cut_short_loses_nothing_and_is_finished_by_the_next(
    gateway, monkeypatch
):
    ids = stock(gateway, *books(range(50)))
    old, expected = dictionaries(gateway), gateway.store.records.many(ids[1:])
    with monkeypatch.context() as failing:
        failing.setattr("gateway.store.repacking._TABLES", ("records", "no_such_table"))
        with pytest.raises(StoreError):
            erase_records(gateway, ids[:1])
    assert gateway.store.records.many(ids[1:]) == expected
    erase_records(gateway, ids[:1])
    assert old.keys().isdisjoint(dictionaries(gateway))
    assert gateway.store.records.many(ids[1:]) == expected


@on_both_databases
def test_a_reader_outlives_the_dictionary_of_the_rows_it_fetched(gateway, monkeypatch):
    ids = stock(gateway, *books(range(50)))
    expected = gateway.store.records.get(ids[1])
    with Gateway(gateway.home) as other:
        database = other.store.database

        def fetch_then_erase(*query):
            rows = type(database).fetch(database, *query)
            del database.fetch
            erase_records(gateway, ids[:1])
            return rows

        database.fetch = fetch_then_erase
        assert other.store.records.get(ids[1]) == expected


def test_no_flipped_bit_in_a_frame_gives_other_bytes(gateway):
    stock(gateway, *books(range(50)), index=False)
    unpack, (frame, *_, neighbour) = gateway.store.database.packing.unpack, raw(gateway)[::3]
    expected, refusals = unpack([frame, neighbour], "ab"), set()
    for bit in range(len(FRAME_HEADER) * 8, len(frame) * 8):
        changed = bytearray(frame)
        changed[bit // 8] ^= 1 << bit % 8
        try:
            assert unpack([bytes(changed), neighbour], "ab") == expected
        except StoreError as error:
            refusals.add(str(error).partition(".")[0])
    assert refusals == {"The record a cannot be unpacked"}


@on_both_databases
def test_a_damaged_frame_is_named_and_keeps_its_dictionary(gateway):
    ids = stock(gateway, *books(range(50)))
    damage(gateway, "records", "original_data", ids[7])
    (finding,) = verify(gateway).findings
    assert (finding.part, finding.subject) == ("record", ids[7])
    assert "cannot be unpacked" in finding.problem
    with pytest.raises(StoreError, match=ids[7]):
        gateway.store.records.get(ids[7])

    (warning,) = erase_records(gateway, ids[:1]).warnings
    assert "dictionary" in warning
    damage(gateway, "records", "original_data", ids[7])
    assert verify(gateway).findings == []


@on_both_databases
def test_a_damaged_dictionary_is_named_and_nothing_more_is_packed_with_it(gateway):
    stock(gateway, *books(range(50)))
    number = dictionary_of(raw(gateway)[-1])
    damage(gateway, "dictionaries", "data", number)
    (later,) = stock(gateway, *books([50]))
    with Gateway(gateway.home) as other:
        first, *rest = verify(other).findings
        assert (first.subject, len(rest)) == (f"dictionary {number}", 50)
        before = raw(other)
        compact(other, plan_compaction(other))
        assert raw(other)[:150] == before[:150]
        assert other.store.records.get(later).original_data == books([50])[0].original.data


def test_packed_records_survive_a_backup_and_a_move_to_postgresql(
    gateway, cli, tmp_path, postgresql
):
    for seed in range(2):
        stock(gateway, *books(range(50), seed))
    home = tmp_path / "restored"
    cli("backup", tmp_path / "backup.zip")
    cli("restore", tmp_path / "backup.zip", home=home)
    cli("move-to-postgresql", postgresql.new_database(), home=home)
    with Gateway(home) as moved:
        assert moved.store.database.path is None
        assert (raw(moved), everything(moved)) == (raw(gateway), everything(gateway))
        assert verify(moved).findings == []
