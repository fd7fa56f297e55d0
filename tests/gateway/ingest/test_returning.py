"""An export that comes back changes what somebody changed in it, and nothing else."""

import csv
import io

import pytest

from gateway.catalogue.links import record_document
from gateway.ingest.importing import Inputs, import_files
from gateway.publishing.exporting import export_records
from tests.crosswalks.formats.marc.samples import iso
from tests.gateway.stocking import item, stock
from tests.shared import CORPUS, needs_corpus

SITE = "https://library.example"
FORMATS = ("csv", "jsonl", "turtle", "ntriples", "rdf", "jsonld", "mods")


def score(number, title):
    return iso(
        f"001 {number}",
        "100 1 $aLee, Ann.",
        f"245 14$aThe {title}$h[sound recording] /$cAnn Lee.",
        "260   $aBoston :$bLittle,$c1890.",
        "651  0$aMaine$vSongs and music.",
        "999   $aLP 104",
    )


def load(gateway, data):
    return import_files(gateway, Inputs([io.BytesIO(data)])).counts


def export(gateway, to):
    export_records(gateway, to, output := io.BytesIO())
    return output.getvalue()


@pytest.mark.parametrize("to", FORMATS)
def test_a_changed_value_is_a_correction(gateway, to):
    load(gateway, score(1, "harbours") + score(2, "tides"))
    edited = export(gateway, to).replace(b"tides", b"spring tides")
    counts = load(gateway, edited)
    assert (counts.updated, counts.unchanged) == (1, 1)
    assert export(gateway, "iso2709") == score(1, "harbours") + score(2, "spring tides")
    assert load(gateway, edited).unchanged == 2


@pytest.mark.parametrize("to", ["oai_dc", "qdc", "marc21", "iso2709"])
def test_a_poorer_export_does_not_replace_an_original(gateway, to):
    key = "oai:town.example:1"
    roles = {"identifier": key, "abstract": "Songs", "creator": "Lee, Ann", "issued": "1890"}
    (record_id,) = stock(gateway, item(key, title="Tides", **roles))
    before = gateway.store.records.get(record_id)
    assert load(gateway, export(gateway, to)).unchanged == 1
    assert load(gateway, export(gateway, to).replace(b"Songs", b"Hymns")).updated == 1
    after = gateway.store.records.get(record_id)
    assert (after.original, list(after.correction)) == (before.original, ["abstract"])


@pytest.mark.parametrize("tail", [".mrc", ".marcxml", "/original/file"])
def test_a_visitors_copy_does_not_replace_the_private_fields(gateway, client, tail):
    whole = iso("001 1", "245 10$aTides", "541 0 $aBought from Lee")
    load(gateway, whole)
    (row,) = gateway.store.records.after(0)
    assert load(gateway, client.get(f"/record/{row.id}{tail}").data).unchanged == 1
    assert export(gateway, "iso2709") == whole


def test_our_citation_does_not_replace_the_reference_that_it_was_made_from(gateway):
    reference = b"TY  - JOUR\nTI  - Tides\nDO  - 10.1234/tides\nN1  - Signed\nER  - \n"
    load(gateway, reference)
    assert load(gateway, export(gateway, "ris")).unchanged == 1
    assert gateway.store.records.after(0)[0].original.data == reference
    assert load(gateway, reference.replace(b"Signed", b"Torn")).updated == 1


def test_an_export_with_the_records_link_is_a_correction_however_much_differs(gateway):
    load(gateway, score(1, "tides"))
    (before,) = gateway.store.records.after(0)
    edited = record_document(
        before.record, "mods", gateway.attributes, f"{SITE}/record/{before.id}"
    )
    for word in (b"tides", b"Lee", b"Boston", b"Little", b"Maine", b"Songs", b"1890"):
        edited = edited.replace(word, word[::-1])
    assert load(gateway, edited).updated == 1
    (after,) = gateway.store.records.after(0)
    assert (after.original, "title" in after.correction) == (before.original, True)


def test_an_old_sheet_does_not_take_back_what_changed_since(gateway):
    load(gateway, score(1, "tides"))
    sheet = export(gateway, "csv")
    load(gateway, score(1, "ebbs"))
    assert load(gateway, sheet).unchanged == 1
    load(gateway, sheet.replace(b"Little", b"Browns"))
    assert export(gateway, "iso2709") == score(1, "ebbs").replace(b"Little", b"Browns")


def test_a_column_that_was_taken_out_is_not_an_emptied_cell(gateway):
    load(gateway, score(1, "tides"))
    (row,) = csv.DictReader(io.StringIO(export(gateway, "csv").decode("utf-8-sig")))
    sheet = io.StringIO()
    kept = {name: row[name] for name in ("id", "title", "gateway:layout")} | {"publisher": ""}
    csv.writer(sheet).writerows([kept, kept.values()])
    load(gateway, sheet.getvalue().encode())
    assert gateway.store.records.after(0)[0].correction == {"publisher": ()}


@needs_corpus
def test_untouched_exports_of_real_records_change_nothing(gateway):
    load(gateway, (CORPUS / "marc/multiscript-30.mrc").read_bytes())
    load(gateway, (CORPUS / "oai/dspace-dim-whoas-a.xml").read_bytes())
    before = gateway.store.records.after(0)
    for to in (*FORMATS, "marc21"):
        counts = load(gateway, export(gateway, to))
        assert counts.unchanged == counts.seen, to
    assert [row.values for row in gateway.store.records.after(0)] == [r.values for r in before]
