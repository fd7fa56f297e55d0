import json
import random
import time
import zipfile
from contextlib import suppress

import pytest

from gateway import Gateway
from gateway.operations.archive import BackupError
from gateway.operations.backup import back_up
from gateway.operations.restore import restore
from gateway.operations.settings_file import settings_in, with_settings
from gateway.operations.verifying import verify
from gateway.search import Search
from gateway.store import changes
from gateway.store.quarantine import Rejection
from gateway.web import create_app
from tests.gateway.operations.contents import hashes, histories, rows, sql, tables
from tests.gateway.operations.old_homes import furnish, served
from tests.gateway.operations.processes import posix
from tests.gateway.stocking import item, on_both_databases, stock
from tests.provider.oai_client import OaiClient


@pytest.fixture
def gateway(make_gateway):
    return make_gateway(repository_identifier="town.example.org", oai_page_size=2, logo="a/b.svg")


@pytest.fixture
def backup(gateway, tmp_path):
    stock(gateway, *(item(title, title=title) for title in ("Emma", "Lalka", "Walden")))
    return back_up(gateway, tmp_path / "backup.zip").path


@pytest.fixture
def new_home(request, tmp_path, database):
    home = tmp_path / "new"
    if database == "postgresql":
        home.mkdir()
        url = request.getfixturevalue("postgresql").new_database()
        (home / "gateway.toml").write_text(f'database_url = "{url}"\n')
    return home


def rewritten(backup, edit):
    """The backup as a sound zip file with other members."""
    with zipfile.ZipFile(backup) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    edit(manifest, members)
    with zipfile.ZipFile(backup, "w") as archive:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)
    return backup


@on_both_databases
def test_everything_comes_back_on_either_database(gateway, cli, tmp_path, postgresql):
    furnish(gateway.home, tmp_path)
    for name in ("a/b.svg", "locales/de/notes.txt", "unrelated.mrc"):
        (gateway.home / name).parent.mkdir(parents=True, exist_ok=True)
        (gateway.home / name).write_text("<svg/>")
    headers = served(gateway)
    made = json.loads(cli("backup", f"{tmp_path}/backups/", "--json").stdout)
    assert made["files"] == ["a/b.svg", "gateway.toml", "locales/de/notes.txt"]
    assert "is whole: 9 records" in cli("restore", made["file"], "--dry-run").stdout

    for name, url in (("sqlite", ""), ("postgresql", postgresql.new_database())):
        home = tmp_path / name
        if url:
            home.mkdir()
            (home / "gateway.toml").write_text(f'database_url = "{url}"\n')
        cli("restore", made["file"], home=home)
        with Gateway(home) as restored:
            assert restored.settings.database_url == url
            assert tables(restored) == tables(gateway)
            assert histories(restored) == histories(gateway)
            assert served(restored) == headers
            assert (home / "a/b.svg").read_text() == "<svg/>"
            assert restored.index.reached() == gateway.store.changes.state().change
            stock(restored, item("new", title="New"))
            assert restored.store.runs.latest()[0].id == gateway.store.runs.latest()[0].id + 1
            assert verify(restored).findings == []


@on_both_databases
def test_a_backup_is_of_one_moment_and_holds_up_no_writer(gateway, backup, new_home):
    before = histories(gateway)
    with Gateway(gateway.home) as other:

        def write(table, done):
            stock(other, item("Emma", [table], title=f"{done}"), index=False)

        back_up(gateway, backup, write)
    restore(backup, new_home)
    with Gateway(new_home) as restored:
        assert histories(restored) == before != histories(gateway)
        assert verify(restored).findings == []


@on_both_databases
def test_nothing_from_the_lost_future_is_believed(gateway, backup, new_home, monkeypatch):
    with gateway.store.claims.hold("harvest partner"):
        back_up(gateway, backup)
    stock(gateway, item("lost", title="Lost"))
    token = OaiClient(create_app(gateway)).ask("ListRecords", metadataPrefix="oai_dc").token
    later = time.time() + 3600
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: later)
        restore(backup, new_home)

    with Gateway(new_home) as restored:
        assert not restored.store.claims.held("harvest partner")
        stock(restored, item("found", title="Found"))
        assert rows(restored)[-1].datestamp >= int(later)
        oai = OaiClient(create_app(restored))
        assert oai.ask("ListRecords", resumptionToken=token).error == "badResumptionToken"
    gateway.close()
    # Another node's index, which has the lost record under the found one's change number.
    (new_home / "index").rename(new_home / "own")
    (gateway.home / "index").rename(new_home / "index")
    with Gateway(new_home) as node:
        assert [node.index.search(Search(word)).total for word in ("lost", "found")] == [0, 1]


def test_redating_makes_harvesters_fetch_everything(gateway, backup, new_home, monkeypatch):
    later = int(time.time()) + 3600
    monkeypatch.setattr(changes.time, "time", lambda: later)
    restore(backup, new_home, redate=True)
    with Gateway(new_home) as restored:
        assert rows(restored) == [row._replace(datestamp=later) for row in rows(gateway)]


@on_both_databases
def test_only_an_unused_store_is_filled(gateway, backup, new_home, cli):
    Gateway(new_home).close()
    cli("restore", backup, home=new_home)
    for home in (new_home, gateway.home):
        assert "is not empty" in cli("restore", backup, home=home, status=1).output
    with Gateway(new_home) as restored:
        assert rows(restored) == rows(gateway)


def test_a_damaged_backup_is_refused_or_gives_the_same(gateway, backup, new_home):
    whole, chance = backup.read_bytes(), random.Random(8)
    for size in (0, 10, len(whole) // 2, len(whole) - 1):
        backup.write_bytes(whole[:size])
        with pytest.raises(BackupError, match="is damaged"):
            restore(backup, new_home)
        assert not new_home.exists()
    refused = 0
    for attempt in range(40):
        damaged, home = bytearray(whole), new_home.with_name(f"{attempt}")
        for _ in range(4):
            damaged[chance.randrange(len(whole))] ^= 1 << chance.randrange(8)
        backup.write_bytes(damaged)
        with suppress(BackupError):
            restore(backup, home)
            with Gateway(home) as restored:
                assert tables(restored) == tables(gateway)
        refused += not home.exists()
    assert refused > 30


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda manifest, _: manifest.update(format="999", tables=None), "newer release"),
        (lambda manifest, _: manifest.update(layout=2), "newer release"),
        (lambda _, members: members.update({"tables/records": b""}), "table records"),
        (lambda _, members: members.pop("tables/sources"), "table sources"),
        (lambda _, members: members.update({"home/gateway.toml": b""}), "file gateway.toml"),
    ],
)
def test_a_newer_or_altered_backup_is_refused(backup, new_home, cli, edit, message):
    assert message in cli("restore", rewritten(backup, edit), home=new_home, status=1).output
    assert not new_home.exists()


def test_no_file_is_restored_outside_the_home(backup, new_home):
    def stray(manifest, members):
        manifest["files"]["../stray"] = manifest["files"]["gateway.toml"]
        members["home/../stray"] = members["home/gateway.toml"]

    with pytest.raises(BackupError, match="outside the home"):
        restore(rewritten(backup, stray), new_home)


def test_a_backup_replaces_only_a_backup(gateway, backup, cli):
    cli("backup", backup)
    assert "is no backup" in cli("backup", gateway.home / "gateway.toml", status=1).output


@posix
def test_what_holds_secrets_is_private(backup, new_home):
    restore(backup, new_home)
    for path in (backup, new_home, new_home / "gateway.toml", new_home / "gateway.sqlite"):
        assert path.stat().st_mode & 0o077 == 0


def test_a_home_moves_into_postgresql_and_carries_on(gateway, cli, tmp_path, postgresql):
    furnish(gateway.home, tmp_path)
    gateway.store.quarantine.discard([1])
    token = OaiClient(create_app(gateway)).ask("ListRecords", metadataPrefix="oai_dc").token
    url, before, headers = postgresql.new_database(), tables(gateway), served(gateway)
    assert "Stop `gateway serve`" in cli("move-to-postgresql", url, status=1).output
    gateway.close()
    index = hashes(gateway.home / "index")

    assert json.loads(cli("move-to-postgresql", url, "--json").stdout)["tables"]["records"] == 9
    assert not (gateway.home / "gateway.sqlite").exists()
    with Gateway(gateway.home) as moved:
        assert moved.settings.database_url == url
        assert (tables(moved), served(moved)) == (before, headers)
        assert OaiClient(create_app(moved)).ask("ListRecords", resumptionToken=token).error is None
        assert verify(moved).findings == []
        assert hashes(gateway.home / "index") == index
        moved.store.quarantine.keep("local", 1, [Rejection(item("bad", title="Bad"), "No reason")])
        assert [entry.id for entry in moved.store.quarantine.entries()] == [2]
    assert "nothing to move" in cli("move-to-postgresql", url, status=1).output


def test_a_move_that_fails_leaves_both_sides_as_they_were(gateway, backup, cli, postgresql):
    taken, empty = postgresql.new_database(), postgresql.new_database()
    with Gateway(gateway.home.with_name("other"), database_url=taken) as other:
        stock(other, item("1", title="Theirs"), index=False)
    sql(gateway, "UPDATE sources SET title = ?", "No PostgreSQL text holds \0")
    before = rows(gateway)
    gateway.close()
    assert "another store" in cli("move-to-postgresql", taken, status=1).output
    assert "NUL" in cli("move-to-postgresql", empty, status=1).output
    assert "postgresql://user" in cli("move-to-postgresql", "elsewhere", status=1).output
    with Gateway(gateway.home) as same:
        assert (same.settings.database_url, rows(same)) == ("", before)
        sql(same, "UPDATE sources SET title = ?", "")
    cli("move-to-postgresql", empty)


@pytest.mark.parametrize(
    "written",
    [
        b'# Ours.\nname = "Town"\ndatabase_url = "old"',
        '# Ours.\r\n  database_url="old"\r\nname = "Town"\r\n'.encode("utf-16"),
        b'name = "Town"\n"database_url" = """\nold"""\n',
    ],
)
def test_one_setting_is_changed_however_the_file_is_written(written):
    changed = with_settings(written, {"database_url": 'a "new" one'})
    assert settings_in(changed) == {"name": "Town", "database_url": 'a "new" one'}
    assert (b"# Ours." in changed) == (b"#" in written)
    assert settings_in(with_settings(written, {"database_url": None})) == {"name": "Town"}
