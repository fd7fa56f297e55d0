"""Files through history, undo, erasure, collection, backup and crashes."""

import io
import json
import random
import zipfile

import pytest

from gateway import Gateway
from gateway.assets.store import asset_key, derived_key
from gateway.catalogue.editions import current_edition
from gateway.catalogue.manifests import update_manifests
from gateway.editing.history import history_of, restore_version
from gateway.editing.undoing import undo_run
from gateway.ingest.run_log import running
from gateway.model.audience import Access, Audience
from gateway.operations.move_to_postgresql import move_to_postgresql
from gateway.records.asset_removal import collect_orphans
from gateway.records.deposits import deposit
from gateway.records.erasure import erase_records
from gateway.records.file_access import set_file_access
from gateway.records.file_erasure import erase_files
from gateway.records.new_files import NewFile, receive
from gateway.records.visibility import delete_records
from tests.gateway.depositing import PDF, add, holdings, new_record
from tests.gateway.operations.processes import dying_at, posix, run, with_room_for
from tests.gateway.stocking import on_both_databases

LARGE = random.Random(1).randbytes(3 * 2**20)


def all_bytes(home):
    return b"".join(each.read_bytes() for each in (home / "assets").rglob("*") if each.is_file())


def assert_every_row_has_its_bytes(gateway):
    for digest, _ in gateway.store.files.assets():
        gateway.assets.copy(digest, io.BytesIO())


def test_history_shows_staff_what_changed(gateway, cli):
    key = new_record(gateway)
    add(gateway, key, "a.pdf")
    deposit(gateway, key, [NewFile("a.pdf", b"new"), NewFile("b", b"b")], main="b")
    set_file_access(gateway, key, ["b"], access=Access.PRIVATE)
    steps = [[(each.change, each.path) for each in s.files] for s in history_of(gateway, key)]
    assert steps == [
        [("access", "b")],
        [("published", None), ("replaced", "a.pdf"), ("added", "b"), ("main", "b")],
        [("published", None), ("added", "a.pdf")],
        [],
    ]
    assert not any(step.files for step in history_of(gateway, key, Audience()))
    assert "edition 2: access b private" in cli("record", "history", key).stdout


def test_restoring_a_version_restores_editions_and_opens_no_file(gateway, client):
    key = new_record(gateway)
    add(gateway, key, "a.pdf")
    add(gateway, key, "a.pdf", b"second")
    set_file_access(gateway, key, access=Access.RESTRICTED)
    delete_records(gateway, [key], "tests")
    assert client.head(f"/record/{key}/editions/1/files/a.pdf").status_code == 410
    restore_version(gateway, key, 2)
    assert [state for _, state, _ in holdings(gateway, key)] == ["published", "withdrawn"]
    assert client.head(f"/record/{key}/content").status_code == 403
    assert add(gateway, key, "b", b"b").edition.number == 3


def test_undo_takes_back_a_runs_files_and_can_be_undone(gateway):
    key = new_record(gateway)
    add(gateway, key, "a.pdf", access=Access.RESTRICTED)
    with running(gateway, "import", "local", "tests") as imported:
        files = [NewFile("a.pdf", PDF, access=Access.PUBLIC), NewFile("b", b"b")]
        deposit(gateway, key, files, author=imported.author)
        gateway.store.runs.finish(imported.id, "complete")
    undone = undo_run(gateway, imported.id)
    current = current_edition(gateway.store.records.get(key))
    assert (undone.counts.updated, current.number, current.main.access) == (1, 1, Access.RESTRICTED)
    assert undo_run(gateway, imported.id).counts.unchanged == 1
    undo_run(gateway, undone.run)
    assert current_edition(gateway.store.records.get(key)).number == 2


@on_both_databases
def test_erasing_a_record_erases_the_bytes_that_no_other_has(gateway):
    key, other = new_record(gateway), new_record(gateway, "2")
    secret = add(gateway, key, "quillfeather.txt", b"zanzibar").edition.main
    gateway.assets.write(derived_key(secret.sha256, "text"), b"zanzibar")
    add(gateway, key, "shared.pdf")
    add(gateway, other, "shared.pdf")
    [warning] = erase_records(gateway, [key]).warnings
    assert other in warning
    left = all_bytes(gateway.home)
    assert (b"zanzibar" in left, b"quillfeather" in left, PDF in left) == (False, False, True)
    assert gateway.store.files.holders(secret.sha256) == holdings(gateway, key) == []


@on_both_databases
def test_a_file_is_erased_from_every_version_and_its_replacement_kept(gateway, client, cli):
    key = new_record(gateway)
    deposit(gateway, key, [NewFile("a.txt", b"zanzibar"), NewFile("quillfeather", b"zanzibar")])
    add(gateway, key, "a.txt", b"redacted")
    assert erase_files(gateway, key, ["a.txt"], edition=1).erased == 1
    assert holdings(gateway, key) == [(1, "published", []), (2, "published", ["a.txt"])]
    assert client.get(f"/record/{key}/content").data == b"redacted"
    traces = all_bytes(gateway.home) + repr(gateway.store.records.history(key)).encode()
    assert b"zanzibar" not in traces
    assert b"quillfeather" not in traces
    cli("file", "erase", key, "a.txt", "--yes")
    assert list(gateway.store.files.assets()) == []
    assert b"redacted" not in all_bytes(gateway.home)


def test_only_old_orphans_are_collected_and_a_strange_store_destroys_nothing(gateway, make_gateway):
    kept = add(gateway, new_record(gateway), "a.pdf").edition.main
    orphan = receive(gateway, NewFile("b", b"orphan"))
    (gateway.home / "assets" / "incoming" / "fragment").write_bytes(b"x")
    assert collect_orphans(gateway) == (0, 0)
    stranger = make_gateway(asset_url=str(gateway.home / "assets"))
    assert collect_orphans(stranger, grace=-1) == (1, 1)
    assert gateway.assets.missing([kept.sha256, orphan.sha256]) == [orphan.sha256]


def test_finding_the_records_with_files_visits_no_other(gateway, monkeypatch):
    fetch, plans = gateway.store.database.fetch, []

    def explain(query, parameters):
        plans.append(str(fetch(f"EXPLAIN QUERY PLAN {query}", parameters)))
        return []

    monkeypatch.setattr(gateway.store.database, "fetch", explain)
    gateway.store.files.changes(0, 9)
    gateway.store.files.records()
    assert ["ix_records_with_editions" in each for each in plans] == [True, True]


def test_the_manifest_follows_changes_that_touch_no_file(gateway):
    key = new_record(gateway)
    digest = add(gateway, key, "a.pdf").edition.main.sha256
    delete_records(gateway, [key], "tests")
    update_manifests(gateway)
    manifest = json.loads((gateway.home / f"assets/records/{key[:2]}/{key}.json").read_text())
    assert (manifest["deleted"], manifest["editions"][0]["files"][0]["sha256"]) == (True, digest)


def test_a_backup_brings_files_back_into_a_place_of_their_own(make_gateway, cli, tmp_path):
    gateway = make_gateway(asset_url=str(tmp_path / "live"))
    key, backup = new_record(gateway), tmp_path / "backup.zip"
    add(gateway, key, "large.bin", LARGE, access=Access.PRIVATE)
    lost = add(gateway, key, "draft.pdf", state="draft").files[1]
    cli("backup", backup, home=gateway.home)
    cli("restore", backup, home=tmp_path / "new")
    with Gateway(tmp_path / "new") as restored:
        assert restored.store.records.get(key) == gateway.store.records.get(key)
        assert holdings(restored, key) == holdings(gateway, key)
        assert_every_row_has_its_bytes(restored)
    assert (tmp_path / f"new/assets/records/{key[:2]}/{key}.json").exists()

    data = backup.read_bytes()
    (tmp_path / "bad.zip").write_bytes(data.replace(LARGE[999:1099], bytes(100)))
    assert "damaged" in cli("restore", tmp_path / "bad.zip", home=tmp_path / "x", status=1).stderr

    (tmp_path / "live" / asset_key(lost.sha256)).write_bytes(b"rot")
    assert "draft.pdf" in cli("backup", backup, home=gateway.home, status=3).stderr
    assert "neither in the backup" in cli("restore", backup, home=tmp_path / "partly").stderr
    cli("backup", backup, "--no-files", home=gateway.home)
    with zipfile.ZipFile(backup) as archive:
        assert not [name for name in archive.namelist() if name.startswith("assets/")]


def test_files_move_to_postgresql(tmp_path, postgresql):
    with Gateway(tmp_path) as gateway:
        key = new_record(gateway)
        add(gateway, key, "a.pdf", embargo=2**33)
    moved = move_to_postgresql(tmp_path, postgresql.new_database())
    assert (moved.counts["files"], moved.counts["embargoes"]) == (1, 1)
    with Gateway(tmp_path) as gateway:
        assert holdings(gateway, key) == [(1, "published", ["a.pdf"])]
        assert_every_row_has_its_bytes(gateway)


def dying_in(method):
    return (
        "import os, gateway.assets.checksums as c, gateway.assets.folder as f\n"
        f"{method} = lambda *_: os.kill(os.getpid(), 9)"
    )


@posix
@pytest.mark.parametrize(
    ("prelude", "status"),
    [
        (dying_in("c.Checksums.check"), -9),
        (dying_in("f.sync_folder"), -9),
        (dying_at("INSERT INTO records"), -9),
        (with_room_for(2**20), 1),
    ],
    ids=["killed writing", "killed after renaming", "killed committing", "full disk"],
)
def test_a_deposit_that_fails_leaves_no_file_without_its_bytes(gateway, tmp_path, prelude, status):
    key, path = new_record(gateway), tmp_path / "large.bin"
    add(gateway, key, "a.pdf")
    path.write_bytes(LARGE)
    size = len(all_bytes(gateway.home))
    output = run(gateway.home, "file", "add", key, path, prelude=prelude, status=status)
    assert status < 0 or "Make room" in output
    assert holdings(gateway, key) == [(1, "published", ["a.pdf"])]
    assert sum(collect_orphans(gateway, grace=-1)) == (status < 0)
    assert len(all_bytes(gateway.home)) == size
    assert add(gateway, key, "large.bin", path).edition.number == 2
    assert_every_row_has_its_bytes(gateway)


@on_both_databases
def test_the_audit_log_forgets_the_name_of_an_erased_file(gateway, cli, tmp_path):
    key = new_record(gateway)
    for name in ("quillfeather.txt", "kept.txt"):
        (tmp_path / name).write_text(name)
        cli("file", "add", key, tmp_path / name)
    cli("file", "erase", key, "quillfeather.txt", "--yes")
    entries = gateway.store.audit.newest(9)
    assert [each.action for each in entries] == ["file erase", "file add", "file add"]
    assert all(key in each.target for each in entries)
    assert ("quillfeather" in repr(entries), "kept.txt" in repr(entries)) == (False, True)
