"""Loss and damage are noticed, and a home is private."""

import os
import sys

import pytest

from gateway import Gateway
from gateway.operations.archive import BackupError
from gateway.operations.backup import back_up
from gateway.operations.restore import check_backup
from gateway.operations.verifying import verify
from tests.gateway.stocking import item, on_both_databases, stock


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_other_users_can_read_nothing_of_a_new_store(tmp_path):
    (tmp_path / "given").mkdir(mode=0o755)
    before = os.umask(0o022)
    try:
        for name in ("given", "made"):
            with Gateway(tmp_path / name) as gateway:
                stock(gateway, item("a", title="One"))
                filled = [each for each in gateway.home.iterdir() if each.stat().st_size]
                assert [each.name for each in filled if each.stat().st_mode & 0o077] == []
    finally:
        os.umask(before)
    assert not (tmp_path / "made").stat().st_mode & 0o077


@pytest.mark.parametrize("size", [0, 1, 100])
def test_an_emptied_store_is_not_taken_for_a_new_one(gateway, client, cli, tmp_path, size):
    stock(gateway, item("a", title="One"))
    cli("backup", backup := tmp_path / "latest.zip")
    assert client.get("/healthz").status_code == 200
    os.truncate(gateway.store.database.path, size)
    assert client.get("/healthz").status_code == 503
    for command in (["verify"], ["backup", backup], ["search"], ["compact"]):
        assert "Restore a backup" in cli(*command, status=1).output
    assert check_backup(backup).counts["records"] == 1


def test_a_store_without_records_does_not_replace_a_backup_that_has_some(make_gateway, tmp_path):
    stock(full := make_gateway(), item("a", title="One"), index=False)
    back_up(full, tmp_path / "latest.zip")
    with pytest.raises(BackupError, match="no records"):
        back_up(make_gateway(), tmp_path / "latest.zip")
    assert check_backup(tmp_path / "latest.zip").counts["records"] == 1


@on_both_databases
def test_one_changed_letter_is_found_wherever_values_are_kept(gateway):
    for title in ("Harbour", "Harbour lights"):
        (record,) = stock(gateway, item("a", title=title))
    database = gateway.store.database
    for table, column, part in (
        ("records", "values_json", "record"),
        ("records", "oai_dc", "record"),
        ("versions", "values_json", "version"),
    ):
        ((sound,),) = database.fetch(f"SELECT {column} FROM {table}")
        update = f"UPDATE {table} SET {column} = ?"
        database.execute_many(update, [(sound.replace(b"Harbour", b"Harbous"),)])
        assert [(each.part, each.subject) for each in verify(gateway).findings] == [(part, record)]
        database.execute_many(update, [(sound,)])
    assert verify(gateway).findings == []
