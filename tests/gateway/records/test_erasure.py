import io

import pytest

from gateway.editing.history import restore_version
from gateway.editing.records import create_record
from gateway.editing.undoing import undo_run
from gateway.editing.values import Draft
from gateway.ingest.importing import Inputs, import_files
from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.ingest.uploads import keep_upload
from gateway.jobs import submit_job
from gateway.quality.reports import make_report
from gateway.records.erasure import erase_records, erase_source, purge_index
from gateway.records.errors import EditError
from gateway.search import Search
from gateway.store.stored import Author, public_id
from gateway.store.tables.base import metadata
from schemas import Header, Item, Original
from tests.gateway.stocking import item, on_both_databases, stock

KEY = "xylander-file"
BROKEN = Item(Original("xml", b"<dc>Xylander"), "page 1", Header(KEY), problem="Cut at Xylander.")


def traces(gateway):
    """The files and the tables that name the person."""
    files = [each for each in gateway.home.rglob("*") if each.is_file()]
    found = [each.name for each in files if b"xylander" in each.read_bytes().lower()]
    for table in metadata.tables:
        if "xylander" in repr(gateway.store.database.fetch(f"SELECT * FROM {table}")).lower():
            found.append(table)
    return found


def take(gateway, *items):
    with running(gateway, "import", "local", "tests") as run, Ingest(gateway, run) as ingest:
        ingest.add(items)
        gateway.store.runs.finish(run.id, "partial", rejections=list(map(str, ingest.rejections)))
    return ingest.counts


@pytest.fixture
def person(gateway, cli):
    """A record that has left a trace wherever one can be left."""
    stock(gateway, item(KEY, title="Xylander's file", date="Xylander"), item("2", title="Other"))
    (record_id,) = stock(gateway, item(KEY, title="Xylander's file", description="Xylander " * 900))
    cli("record", "edit", KEY, "subject=Xylander, Q.", "--note", "Xylander asked")
    take(gateway, BROKEN._replace(position=f"record {KEY}"))
    upload = keep_upload(gateway, io.BytesIO(b"id,title\n1,Xylander\n"), "a.csv", "ann")
    job = submit_job(gateway, "import-trial", actor="ann", source="other", upload=upload.id)
    result = {"samples": [[["title", "Xylander"]]], "warnings": ["“Xylander's file” and “B”"]}
    gateway.store.jobs.update(job.id, status="done", result=result)
    job = submit_job(gateway, "values", actor="ann")
    gateway.store.jobs.update(job.id, status="done", ended=1, result={"commonest": ["Xylander"]})
    job = submit_job(gateway, "batch", actor="ann", action={"verb": "add", "text": "Xylander, Q."})
    gateway.store.jobs.update(job.id, status="done")
    make_report(gateway, "local", keep=True)
    assert {"records", "versions", "quarantine", "runs", "jobs", "audit_log"} < set(traces(gateway))
    return record_id


@on_both_databases
def test_an_erased_record_leaves_no_trace(gateway, cli, client, person):
    cli("record", "erase", KEY, "--yes")
    assert traces(gateway) == []
    assert gateway.index.search(Search("other")).total == 1
    assert client.get(f"/record/{person}").status_code == 410
    assert 'status="deleted"' in client.get("/oai?verb=ListRecords&metadataPrefix=oai_dc").text
    lines = [(entry.action, entry.target) for entry in gateway.store.audit.newest(2)]
    assert lines == [("record erase", person), ("record edit", "[erased]")]
    cli("verify")


def test_a_source_is_erased_with_its_deleted_and_hand_made_records(gateway, cli, person):
    cli("record", "create", "title=Letters of Xylander")
    cli("record", "delete", person)
    stock(gateway, item("1", title="Elsewhere"), source="town")
    assert "Records erased: 3" in cli("record", "erase", "--source", "local", input="y\n").output
    assert traces(gateway) == []
    assert gateway.index.search(Search("")).total == 1
    assert erase_source(gateway, "local").erased == 0


def test_nothing_brings_an_erased_record_back(gateway):
    (record_id,) = stock(gateway, item(KEY, title="Xylander"))
    erase_records(gateway, [KEY])
    assert take(gateway, item(KEY, title="Xylander"), BROKEN).skipped == 2
    text = io.BytesIO(f"id,title\n{KEY},Xylander\n".encode())
    assert import_files(gateway, Inputs([text]), dry_run=True).counts.skipped == 1
    undo_run(gateway, 1)
    restore_version(gateway, record_id, 2)
    with pytest.raises(EditError, match="was erased"):
        create_record(gateway, {"title": [Draft("Again")]}, identifier=KEY)
    assert gateway.store.records.get(record_id).erased
    assert traces(gateway) == []


def test_nothing_is_erased_without_consent_or_with_a_wrong_name(gateway, cli):
    (record_id,) = stock(gateway, item(KEY, title="Xylander"))
    cli("record", "erase", KEY, input="n\n", status=1)
    cli("record", "erase", KEY, "nothing", "--yes", status=1)
    cli("record", "erase", "--source", "nothing", "--yes", status=1)
    cli("record", "erase", "--yes", status=2)
    assert not gateway.store.records.get(record_id).deleted


def test_other_records_keep_their_lines_in_the_logs(gateway, cli):
    stock(gateway, item("1", title="Xylander"), item("2", title="Other"))
    cli("record", "edit", "2", "title=Another")
    take(gateway, Item(None, "record 3", Header("3"), problem="It is cut short."))
    erase_records(gateway, [public_id("local", "1")])
    assert gateway.store.audit.newest(1)[0].target == "2 title=Another"
    assert gateway.store.runs.get(2).details["rejections"] == ["record 3: It is cut short."]
    assert gateway.store.quarantine.sizes() == {"local": 1}


def test_an_upload_that_a_job_still_needs_is_kept_and_reported(gateway):
    stock(gateway, item(KEY, title="Xylander"))
    upload = keep_upload(gateway, io.BytesIO(b"title\nXylander\n"), "a.csv", "ann")
    submit_job(gateway, "import", actor="ann", source="local", upload=upload.id)
    (warning,) = erase_records(gateway, [KEY]).warnings
    assert "Job 1 still needs an uploaded file" in warning


def test_an_index_follows_an_erasure_made_on_another_machine(gateway):
    record_id, _ = stock(gateway, item("1", title="Xylander"), item("2", title="Other"))
    store = gateway.store
    store.changes.publish([store.records.get(record_id).erasure()], Author("", "erased"))
    store.documents.put("erasure", "", "elsewhere")
    gateway.index.catch_up()
    before = set(gateway.home.glob("index/*/*.term"))
    purge_index(gateway)
    after = set(gateway.home.glob("index/*/*.term"))
    purge_index(gateway)
    assert before and after.isdisjoint(before)
    assert set(gateway.home.glob("index/*/*.term")) == after
