import json
import random

import pymarc
import pytest
from lxml import etree

from gateway.catalogue.revisions import revise
from gateway.ingest.batches import Batch
from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.store.stored import Author
from schemas import Item
from tests.gateway.stocking import deletion, item, on_both_databases, stock

FATES = ("added", "updated", "unchanged", "deleted", "skipped", "quarantined")


def marc(number, title, *, note=None, status="n", kind="a"):
    record = pymarc.Record(leader=f"00000{status}{kind}m a2200000 a 4500", force_utf8=True)
    if number:
        record.add_field(pymarc.Field("001", data=number))
    record.add_field(
        pymarc.Field("245", pymarc.Indicators("0", "0"), [pymarc.Subfield("a", title)])
    )
    if note:
        record.add_field(
            pymarc.Field("999", pymarc.Indicators(" ", " "), [pymarc.Subfield("a", note)])
        )
    return record.as_marc()


@pytest.fixture
def take(cli):
    """Imports records from standard input, and gives the counts that are not zero."""

    def run(*records, options=(), status=0):
        result = cli("import", "-", "--json", *options, input=b"".join(records), status=status)
        report = json.loads(result.stdout)
        assert sum(report[fate] for fate in FATES) == report["seen"]
        run.messages = result.stderr
        return {fate: report[fate] for fate in FATES if report[fate]}

    return run


def titles(gateway):
    rows = gateway.store.records.after(0, 10_000)
    return [gateway.attributes.title(row.record) for row in rows if not row.deleted]


@on_both_databases
def test_every_record_is_accounted_for_and_a_repeat_changes_nothing(gateway, take):
    file = [
        marc("1", "Emma"),
        marc(None, "Lalka"),
        marc("3", "Holdings", kind="x"),
        marc("4", "Withdrawn", status="d"),
        marc("5", "Cut off")[:30],
    ]
    assert take(*file, status=3) == {"added": 2, "skipped": 1, "deleted": 1, "quarantined": 1}
    assert "record 5" in take.messages
    before = gateway.store.records.after(0)
    assert take(*file, status=3) == {"unchanged": 3, "skipped": 1, "quarantined": 1}
    assert gateway.store.records.after(0) == before
    (entry,) = gateway.store.quarantine.entries()
    assert entry.item.original.data == file[-1]


def test_a_marc_field_that_no_rule_reads_is_still_a_change(take):
    take(marc("1", "Emma", note="shelf 1"))
    assert take(marc("1", "Emma", note="shelf 2")) == {"updated": 1}


def test_the_same_record_in_another_serialisation_is_unchanged(take):
    data = marc("1", "Émile")
    take(data)
    assert take(pymarc.record_to_xml(pymarc.Record(data), namespace=True)) == {"unchanged": 1}


@on_both_databases
def test_successive_versions_in_one_file_settle_on_the_last(gateway, take):
    file = [marc("1", "Emma"), marc("1", "Emma, a novel"), marc("1", "Emma, a novel in 3 volumes")]
    assert take(*file) == {"added": 1, "updated": 2}
    assert take(*file) == {"unchanged": 3}
    assert titles(gateway) == ["Emma, a novel in 3 volumes"]
    assert take(file[0]) == {"updated": 1}
    assert titles(gateway) == ["Emma"]


def test_unrelated_works_under_one_number_in_one_file_are_both_kept(gateway, take):
    file = [marc("1", "Emma"), marc("1", "Lalka")]
    assert take(*file) == {"added": 2}
    assert "--source" in take.messages
    assert take(*file) == {"unchanged": 2}
    assert titles(gateway) == ["Emma", "Lalka"]


def test_replacing_an_unrelated_record_warns(take):
    take(marc("1", "Emma"))
    for options in (["--dry-run"], []):
        assert take(marc("1", "Lalka"), options=options) == {"updated": 1}
        assert "--source" in take.messages
        assert "“Emma” and “Lalka”" in take.messages


def test_a_dry_run_foresees_replacing_a_record_that_was_edited_by_hand(gateway, take):
    take(marc("1", "Emma"))
    (row,) = gateway.store.records.after(0)
    revise(gateway, [row.id], lambda row: row._replace(own_visibility=1), Author("tests", "edit"))
    assert take(marc("1", "Lalka"), options=["--dry-run"]) == {"updated": 1}
    assert take(marc("1", "Lalka")) == {"updated": 1}


@pytest.mark.parametrize("seed", range(4))
def test_a_dry_run_counts_as_the_real_run_and_a_repeat_changes_nothing(gateway, take, seed):
    dice = random.Random(seed)

    def file():
        return [
            marc(dice.choice("12345"), f"Poems {dice.choice('ABC')}", status=dice.choice("nnnd"))
            for _ in range(25)
        ]

    take(*file())
    second, before = file(), gateway.store.records.after(0)
    foreseen = take(*second, options=["--dry-run"])
    assert gateway.store.records.after(0) == before
    assert take(*second) == foreseen
    settled = gateway.store.records.after(0)
    assert take(*second) == {"unchanged": 25}
    assert gateway.store.records.after(0) == settled


def test_worker_processes_keep_the_order(make_gateway, cli, tmp_path):
    gateway, expected = make_gateway(processes=2), [f"Report {n}" for n in range(4200)]
    file = tmp_path / "reports.mrc"
    file.write_bytes(b"".join(marc(title, title) for title in expected))
    cli("import", file, home=gateway.home)
    assert titles(gateway) == expected
    document = etree.fromstring(
        cli("convert", file, "--to", "oai_dc", home=gateway.home).stdout_bytes
    )
    assert [title.text for title in document.iter("{*}title")] == expected


@on_both_databases
def test_a_batch_commits_with_its_checkpoint_or_not_at_all(gateway):
    def fail():
        raise ZeroDivisionError

    batches = [Batch([item("1", title="Emma")]), Batch([item("2", title="Lalka")], fail)]
    with (
        pytest.raises(ZeroDivisionError),
        running(gateway, "import", "local", "tests") as run,
        Ingest(gateway, run) as ingest,
    ):
        ingest.feed(batches)
    assert titles(gateway) == ["Emma"]
    run = gateway.store.runs.get(run.id)
    assert (run.status, run.counts.seen) == ("failed", 1)


@on_both_databases
def test_a_sound_version_releases_the_quarantined_one(gateway):
    with running(gateway, "import", "local", "tests") as run, Ingest(gateway, run) as ingest:
        ingest.add([Item(None, "page 1", item("1").header, problem="No metadata.")])
    assert gateway.store.quarantine.sizes() == {"local": 1}
    stock(gateway, item("1", title="Emma"), deletion("2"), index=False)
    assert gateway.store.quarantine.sizes() == {}


def test_one_unreadable_file_does_not_stop_the_others(gateway, cli, tmp_path):
    (tmp_path / "good.mrc").write_bytes(marc("1", "Emma"))
    result = cli("import", tmp_path / "missing.mrc", tmp_path / "good.mrc", status=3)
    assert "missing.mrc" in result.stderr
    assert titles(gateway) == ["Emma"]
    cli("import", tmp_path / "missing.mrc", "--source", "typo", status=1)
    assert gateway.store.sources.find("typo") is None


def test_commands_that_store_nothing_make_no_home(cli, tmp_path):
    home, data = tmp_path / "unused", marc("1", "Emma")
    cli("import", "-", "--dry-run", input=data, home=home)
    assert "Emma" in cli("convert", "-", "--to", "qdc", input=data, home=home).stdout
    assert "Emma" not in cli("export", "--to", "qdc", home=home).stdout
    assert not home.exists()


def test_a_failed_conversion_leaves_the_output_file_alone(cli, tmp_path):
    output = tmp_path / "out.xml"
    output.write_text("earlier work")
    cli("convert", tmp_path / "missing.mrc", "--to", "qdc", "-o", output, status=1)
    assert output.read_text() == "earlier work"


@pytest.mark.parametrize("to", ["oai_dc", "qdc", "marc21", "rdf"])
def test_an_export_holds_the_live_records_and_can_be_imported(gateway, make_gateway, cli, to):
    stock(
        gateway, item("1", title="Emma & <co>"), item("2", title="Lalka"), item("3", title="Gone")
    )
    stock(gateway, deletion("3"))
    other = make_gateway()
    cli("import", "-", input=cli("export", "--to", to).stdout_bytes, home=other.home)
    assert titles(other) == ["Emma & <co>", "Lalka"]
    chosen = cli("export", "--to", to, "--query", "lalka").stdout
    assert "Lalka" in chosen
    assert "Emma" not in chosen
