import io

from gateway.access.identity import OPERATOR
from gateway.access.restrictions import set_restricted
from gateway.catalogue.collections import Collections
from gateway.ingest.importing import Inputs, import_files
from gateway.records.membership import add_collection, collection_size
from gateway.search import Search
from gateway.search.curation.synonyms import Synonyms
from tests.gateway.stocking import item, stock

EMMA = {"title": "Emma", "creator": "Austen, Jane", "issued": "1816", "publisher": "John Murray"}
BROKEN = b'{"id": "a", "title": "Sound"}\n{"id": "b", "title": <b>Private\n{"id": "c"\n'


def quarantine_two(gateway, **how):
    import_files(gateway, Inputs([io.BytesIO(BROKEN)], name="lines.jsonl"), **how)


def test_collections_are_filled_by_hand_or_by_a_search(gateway, librarian):
    emma, _ = stock(gateway, item("a", **EMMA), item("b", title="Map of Kraków"))
    page = librarian.open("/admin/collections/").press("Add the collection", name="Gifts: old")
    gifts = page.url
    page.press("Put them in", search="map", records=f"http://localhost/record/{emma}")
    assert collection_size(gateway, "gifts-old") == 2
    assert "Give a search" in page.open(gifts).press("Take them out", 400).notices
    assert "changed: 1" in page.press("Take them out", search="map").notices
    page.follow("Back to").press("Add the", name="Maps", parent="gifts-old", query="map")
    page.press("Save", name="Atlases")
    rows = page.open("/admin/collections/").texts("tbody tr")
    assert rows == ["Gifts: old By hand 2", "Atlases map 1"]
    page.open(gifts).press("Remove the collection")
    assert not Collections(gateway.store).all()


def test_only_records_that_one_may_edit_are_put_in_a_collection(gateway, colleague):
    add_collection(gateway, "shelf")
    stock(gateway, item("a", **EMMA), source="ours")
    stock(gateway, item("a", **EMMA), source="theirs")
    keeper = colleague("manage shelf", "edit source:ours")
    keeper.open("/admin/collections/shelf").press("Put them in", search="emma")
    assert collection_size(gateway, "shelf") == 1
    keeper.post("/admin/collections/shelf", 403, query="emma")
    keeper.post("/admin/collections/", 403, name="Top")
    keeper.post("/admin/collections/", 403, name="All", parent="shelf", query="emma")


def test_synonyms_are_joined_imported_exported_and_parted(gateway, librarian):
    page = librarian.open("/admin/synonyms/")
    page.press("Join them", preferred="Twain, Mark", others="Clemens, Samuel\r\n\r\n=Snodgrass")
    page.press("Import the groups", file=("Łódź;Lodsch\n".encode("utf-16"), "places.csv"))
    assert page.press("Find", q="lodsch").texts(".synonym-group strong") == ["Łódź"]
    exported = page.client.get("/admin/synonyms/synonyms.csv").data
    assert b'"=Snodgrass' not in exported
    before = Synonyms(gateway.store).all()
    page.press("Remove").press("Import the", file=(b"\n", "empty.csv"), replace="on")
    page.post("/admin/synonyms/remove", value="Clemens, Samuel")
    assert [each.values for each in Synonyms(gateway.store).all()] == [
        ("Twain, Mark", "=Snodgrass")
    ]
    page.press("Import the groups", file=(exported, "all.csv"), replace="on")
    assert Synonyms(gateway.store).all() == before


def test_a_group_of_duplicates_is_explained_and_overruled(gateway, librarian):
    def works():
        return gateway.index.search(Search(group=True)).total

    (first,) = stock(gateway, item("a", **EMMA), source="one")
    _, other = stock(gateway, item("a", **EMMA), item("b", title="Emma: a novel"), source="two")
    page = librarian.open("/admin/duplicates/").follow("Emma")
    assert "Agree in: title, creator, year, publisher" in page.text
    assert "Because of: a librarian's decision" in page.press("Keep them apart").text
    assert works() == 3
    page.open("/admin/duplicates/rulings").press("Drop the rulings")
    page.open("/admin/duplicates/").press("They are one work", record=first, other=other)
    assert works() == 1
    assert "no record" in page.press("They are one work", record=first, other="nonsense").notices


def test_a_doubtful_pair_is_listed_until_it_is_decided(gateway, librarian):
    book = {"title": "A natural history of British birds", "creator": "Morris, F. O."}
    stock(gateway, item("a", **book, date="1850"), source="one")
    stock(gateway, item("a", **book, date="1851"), source="two")
    page = librarian.open("/admin/duplicates/").follow("Doubtful pairs")
    assert "Because of: year" in page.text
    page.press("They are one work")
    assert gateway.index.search(Search(group=True)).total == 1
    assert "No doubtful pairs" in page.open("/admin/duplicates/doubtful").text


def test_the_quarantine_shows_retries_and_discards(gateway, librarian):
    quarantine_two(gateway)
    page = librarian.open("/admin/").follow("Review").follow("lines.jsonl, line 2")
    entry = page.url
    assert "<b>Private" in page.texts("pre")[0]
    assert b"<b>Private" in page.client.get(f"{entry}/original").data
    assert page.press("Try it again").tally == {"Quarantined": 1}
    assert len(page.open(entry).press("Discard it").texts("tbody tr")) == 1
    assert "is empty" in page.press("Discard them all").text
    assert "Healthy" in page.open("/admin/").texts(".badge")


def test_a_restricted_collection_shows_on_no_page_of_its_sources_editor(gateway, colleague):
    stock(gateway, item("open", title="Open"))
    quarantine_two(gateway, collections=["vault"])
    (closed,) = stock(gateway, item("x", **EMMA), collections=["vault"])
    stock(gateway, item("x", **EMMA), source="other")
    set_restricted(gateway, "vault", True, by=OPERATOR)
    editor = colleague("manage source:local", "mappings", "dictionaries")
    assert editor.open("/admin/").tally["Records"] == 1
    assert "lines.jsonl, line" not in editor.open("/admin/runs/2").text
    assert not editor.open("/admin/quarantine/").texts("tbody tr")
    editor.open("/admin/quarantine/1", 404).post("/admin/quarantine/of/local/discard", 403)
    page = editor.open("/admin/mappings/editor?source=local&number=2")
    assert "no record here" in page.text
    assert "No duplicates" in editor.open("/admin/duplicates/").text
    editor.open(f"/admin/duplicates/of/{closed}", 404).post("/admin/sources/local/remove", 403)
