import json
from hashlib import sha256

import pytest

from gateway.editing.history import (
    checksum_of,
    history_of,
    parse_moment,
    restore_version,
    version_as_of,
    version_of,
)
from gateway.model.audience import Audience, Visibility
from gateway.records.attributes import add_attribute, remove_attribute
from gateway.records.errors import EditError
from gateway.records.membership import add_collection, put_records, take_records
from gateway.records.visibility import delete_record, set_visibility
from tests.gateway.editing.conftest import edit, texts
from tests.gateway.stocking import item, on_both_databases, stock

DAY = 86_400


@on_both_databases
def test_each_version_tells_who_why_and_what_changed(gateway, lalka):
    edit(gateway, lalka, title="Lalka", subject=["Trade", "Warsaw"])
    newest, first = history_of(gateway, lalka)
    assert (first.record.actor, first.record.reason, first.previous) == ("tests", "import", None)
    assert checksum_of(first.record) == sha256(first.record.original_data).hexdigest()
    title, subject = newest.differences
    assert [v.text for v in (*title.removed, *title.added)] == ["Lalak", "Lalka"]
    assert (subject.attribute, subject.removed, subject.added) == ("subject", [], [])
    assert history_of(gateway, lalka, limit=1) == [newest]
    assert history_of(gateway, lalka, before=2) == [first]
    for absent in (0, 3, 2**40, 10**30):
        with pytest.raises(EditError, match="has no version"):
            version_of(gateway, lalka, absent)


@on_both_databases
def test_the_record_as_of_a_date(gateway, lalka):
    first = gateway.store.records.get(lalka).modified
    gateway.store.database.execute_many("UPDATE state SET clock = ?", [(first + 2 * DAY,)])
    edit(gateway, lalka, title="Lalka")
    moments = (first, first + DAY, first + 2 * DAY)
    assert [version_as_of(gateway, lalka, each).version for each in moments] == [1, 1, 2]
    with pytest.raises(EditError, match="not here yet"):
        version_as_of(gateway, lalka, first - 1)


def test_a_day_stands_for_its_end():
    assert parse_moment("1970-01-01") == DAY - 1
    assert parse_moment("1970-01-01T02:00+01:00") == parse_moment(" 1970-01-01 01:00") == 3600
    with pytest.raises(EditError, match="not a date"):
        parse_moment("2024-02-30")


def test_a_restored_version_is_served_as_it_was(gateway, lalka):
    corrected = edit(gateway, lalka, title="Lalka")
    stock(gateway, item("lalka", title="Other", date="1890"))
    delete_record(gateway, lalka, version=3)
    restored = restore_version(gateway, lalka, 2, version=4, note="Deleted in error")
    assert (restored.version, restored.reason) == (5, "restored version 2: Deleted in error")
    assert (restored.record, restored.oai_dc) == (corrected.record, corrected.oai_dc)
    assert restore_version(gateway, lalka, 2) == restored
    assert restore_version(gateway, lalka, 4).deleted


def test_restoring_reveals_nothing(gateway, lalka):
    edit(gateway, lalka, title="Lalka")
    add_collection(gateway, "vault")
    put_records(gateway, "vault", [lalka], "tests")
    set_visibility(gateway, lalka, Visibility.HIDDEN, version=None)
    restored = restore_version(gateway, lalka, 1)
    assert texts(gateway, lalka) == ["Lalak"]
    assert (restored.visibility, "vault" in restored.sets) == (Visibility.HIDDEN, True)


def test_values_of_a_removed_attribute_are_not_restored(gateway, lalka):
    add_attribute(gateway, "shelf")
    edit(gateway, lalka, title="Lalka", **{gateway.attributes.named("shelf").id: "A 1"})
    remove_attribute(gateway, "shelf", discard=True)
    edit(gateway, lalka, title="The Doll")
    restored = restore_version(gateway, lalka, 2)
    assert list(restored.correction) == ["title"]
    assert {value.attribute for value in restored.values} == {"title", "creator", "subject"}


def test_what_was_restricted_stays_so_in_the_history(gateway, secret):
    edit(gateway, secret, title="Papers")
    take_records(gateway, "vault", [secret], "tests")
    (step,) = history_of(gateway, secret, Audience(frozenset({"vault"})))
    assert (step.record.version, step.previous) == (3, None)


def test_the_commands(gateway, cli, lalka):
    edit(gateway, lalka, title="Lalka")
    cli("record", "delete", "lalka")
    assert "  - title: Lalak\n  + title: Lalka\n" in cli("record", "history", "lalka").stdout
    lines = cli("record", "history", lalka, "--json").stdout.splitlines()
    assert [(v["version"], v["deleted"]) for v in map(json.loads, lines)] == [
        (3, True),
        (2, False),
        (1, False),
    ]
    assert "Lalak" in cli("record", "show", "lalka", "--version", 1).stdout
    assert "was deleted" in cli("record", "show", "lalka", "--as-of", "2999-01-01", status=1).stderr
    assert "version 4" in cli("record", "restore", "lalka", 2).stderr
    assert "Nothing" in cli("record", "restore", "lalka", "--as-of", "2999-01-01").stderr
    cli("record", "restore", "lalka", status=2)
