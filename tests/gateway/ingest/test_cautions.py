"""What a run warns of, and how records of an earlier release wait for a remap."""

import io
import tarfile

import pytest

from gateway import Gateway
from gateway.ingest.converting import convert_files
from gateway.ingest.importing import Inputs, import_files
from gateway.ingest.remapping import remap, remap_advice
from gateway.store.stored import public_id
from gateway.web import create_app
from tests.gateway.operations.old_homes import _BOOKS, _MAPPING, _MARC, HOMES, book
from tests.gateway.signing_in import client_of, make_account


def inputs(text):
    return Inputs([io.BytesIO(text.encode())], name="file")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "=LDR  00000nz  a2200000n  4500\n=001  1\n=100  1\\$aLee\n",
            "1 skipped: It is a MARC auth",
        ),
        ("author,year\nLee,2001\n", "Records with no title: 1, the first at file"),
        ('{"heads": [{"main": "Sky"}], "author": "Lee, Ann"}', "such as heads/main."),
        ('{"title": "Sky", "story": "Long and never read"}', "not read, most of it in story"),
    ],
)
def test_an_import_and_a_conversion_warn(tmp_path, text, said):
    with Gateway(tmp_path) as gateway:
        assert said in " ".join(import_files(gateway, inputs(text)).warnings)
    convert_files(given := inputs(text), "jsonl", io.BytesIO())
    assert said in " ".join(given.notes)


@pytest.fixture
def upgraded(tmp_path):
    with tarfile.open(HOMES / "format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    with Gateway(tmp_path / "home") as gateway:
        yield gateway


def test_only_a_remap_changes_a_record_of_the_last_release(upgraded):
    def kinds():
        return {v.kind for v in upgraded.store.records.get(public_id("local", "m1")).values}

    assert "'local'" in remap_advice(upgraded)
    assert "'shelf'" not in remap_advice(upgraded)
    again = import_files(upgraded, inputs(_MARC))
    assert (again.counts.unchanged, kinds()) == (1, {None})
    assert "`gateway remap`" in again.warnings[0]
    remap(upgraded)
    assert kinds() == {None, "person", "book"}
    assert remap_advice(upgraded) is None
    assert import_files(upgraded, inputs(_MARC)).counts.unchanged == 1


def test_the_dashboard_says_when_a_remap_would_help(upgraded):
    admin = client_of(create_app(upgraded), make_account(upgraded, "admin"))
    assert "A remap would read more" in admin.get("/admin/dashboard").text
    remap(upgraded)
    assert "A remap would read more" not in admin.get("/admin/dashboard").text


def test_a_mapping_that_was_edited_since_the_upgrade_still_applies(upgraded, tmp_path):
    (tmp_path / "shelf.toml").write_text(_MAPPING + '[[rule]]\nrole = "type"\nvalue = "Text"\n')
    books = inputs(_BOOKS.format(lalka="Lalka: powieść"))
    import_files(upgraded, books, source="shelf", mapping=str(tmp_path / "shelf.toml"))
    assert upgraded.store.records.get(book(1)).values[-1].text == "Text"
