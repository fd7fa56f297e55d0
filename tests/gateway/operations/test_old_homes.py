import json
import shutil
import sqlite3
import tarfile
from contextlib import closing

import pytest

from gateway import Gateway
from gateway.access.signing_in import check_password
from gateway.catalogue.collections import Collections
from gateway.harvesting.harvest_state import HarvestState
from gateway.ingest.remapping import remap
from gateway.operations.restore import restore
from gateway.operations.verifying import verify
from gateway.search import Search
from gateway.store.migrate import FORMAT
from gateway.store.stored import public_id
from gateway.web import create_app
from tests.gateway.operations.contents import hashes
from tests.gateway.operations.old_homes import HOMES, PASSWORD, book, served
from tests.provider.oai_client import OaiClient


def unpacked(number, folder):
    with tarfile.open(HOMES / f"format-{number}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return json.loads((folder / "facts.json").read_text())


@pytest.mark.parametrize("number", range(1, int(FORMAT) + 1))
@pytest.mark.parametrize("kept_as", ["home", "backup"])
def test_what_any_release_has_stored_is_all_there(tmp_path, number, kept_as):
    facts = unpacked(number, tmp_path)
    if kept_as == "backup":
        restore(tmp_path / "backup.zip", tmp_path / kept_as)
    with Gateway(tmp_path / kept_as) as gateway:
        store, title = gateway.store, lambda row: gateway.attributes.title(row.record)
        found = lambda query: [hit.record.id for hit in gateway.index.search(Search(query)).hits]  # noqa: E731
        assert verify(gateway).findings == []
        assert served(gateway) == facts["served"]
        assert len(facts["served"]) == 9
        assert [title(row) for row in store.records.history(book(1))] == ["Lalka: powieść", "Lalka"]
        assert store.records.get(book(3)).deleted
        assert found("autor:prus") == found("collection:polish") == [book(1)]
        assert gateway.attributes.named("autor").labels["pl"] == "Autor"
        assert Collections(store).get("polish").name == "Literatura polska"
        assert found('"Twain, Mark"') == [book(2)]
        assert found("parish") == [public_id("local", "by-hand")]
        assert found("walden") == []
        assert store.records.get(public_id("partner", "oai:example.org:0001")).origin.base_url
        assert HarvestState.of(store.sources.get("partner")).last_complete
        assert [entry.identifier for entry in store.quarantine.entries()] == [
            "oai:example.org:0003"
        ]
        assert [run.counts.added for run in store.runs.latest(source="shelf")] == [0, 5]
        assert check_password(gateway, "librarian", PASSWORD, "127.0.0.1").name == "librarian"

        oai = OaiClient(create_app(gateway))
        darwin = f"oai:town.example.org:{public_id('local', 'm1')}"
        marc = oai.ask("GetRecord", identifier=darwin, metadataPrefix="marc21")
        assert b"Bound in calf." in marc.data
        resumed = oai.ask("ListRecords", resumptionToken=facts["resumption"])
        assert resumed.error == (None if kept_as == "home" else "badResumptionToken")
        in_vault, librarian = f"/api/records/{book(5)}", f"Bearer {facts['token']}"
        assert oai.http.get(in_vault).status_code == 404
        assert oai.http.get(in_vault, headers={"Authorization": librarian}).status_code == 200

        (report,) = remap(gateway, "shelf")
        assert (report.counts.seen, report.counts.quarantined) == (4, 0)
        assert title(store.records.get(book(2))) == "Roughing It"


@pytest.mark.parametrize("ended", ["cleanly", "by a crash"])
def test_a_home_from_a_newer_release_is_refused_untouched(tmp_path, cli, ended):
    unpacked(FORMAT, tmp_path)
    home = tmp_path / "home"
    with closing(sqlite3.connect(home / "gateway.sqlite", isolation_level=None)) as newer:
        newer.execute("UPDATE alembic_version SET version_num = '999'")
        if ended == "by a crash":
            home = shutil.copytree(home, tmp_path / "crashed")
            assert (home / "gateway.sqlite-wal").stat().st_size
    before = hashes(home)
    for command in (
        ["serve"],
        ["worker"],
        ["import", tmp_path / "facts.json"],
        ["search"],
        ["reindex"],
        ["verify"],
        ["backup", tmp_path / "again.zip"],
        ["restore", tmp_path / "backup.zip"],
        ["move-to-postgresql", "postgresql://127.0.0.1/never-reached"],
    ):
        assert "from a newer release" in cli(*command, home=home, status=1).output
    # That file is SQLite's shared memory: any reader makes it afresh from the log.
    shared = {"gateway.sqlite-shm": None}
    assert hashes(home) | shared == before | shared
