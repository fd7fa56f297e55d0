import pytest

from gateway.records.erasure import erase_records
from gateway.records.membership import add_collection
from gateway.search import Search
from tests.gateway.stocking import item, stock


@pytest.fixture(autouse=True)
def ids(gateway):
    add_collection(gateway, "maps")
    first = stock(gateway, item("a", title="Atlas", subject="Geograhpy"), collections=["maps"])
    rest = (item(key, title=f"<b>{key}", subject="Geography") for key in "bc")
    return [*first, *stock(gateway, *rest, source="town")]


def found(gateway, query=""):
    return gateway.index.search(Search(query)).total


def test_spellings_are_merged_and_the_merge_is_undone(gateway, librarian):
    page = librarian.open("/admin/batch/values").press("List the values")
    assert page.texts(".cluster .choice") == ["Geography 2", "Geograhpy 1"]
    assert "Tick the spellings" in page.press("See what would change").notices
    page.press("See what would change", spelling="0.1")
    assert page.texts("del, ins") == ["Geograhpy", "Geography"]
    assert page.press("Make these changes").tally == {"Chosen": 3, "Changed": 1, "Unchanged": 2}
    assert found(gateway, "geography") == 3
    page.open("/admin/activity/").follow("Replace “Geograhpy”").press("Undo these changes")
    assert found(gateway, "geography") == 2


def test_ticked_records_are_exported(librarian, ids):
    page = librarian.open("/admin/records").press("Change the ticked", record=ids[:2])
    assert "Give the value" in page.press("See what", 400).notices
    assert "Records to export: 2" in page.press("See what", verb="export", to="ris").text
    (link,) = page.press("Make the file").root.cssselect("main a.button")
    assert librarian.client.get(link.get("href")).text.count("TY  - ") == 2


def test_erasing_clears_exports_and_lists_of_values(gateway, librarian, ids):
    librarian.open("/admin/batch/values").press("List the values")
    page = librarian.open("/admin/records").press("Change the ticked", record=ids[:2])
    page.press("See what", verb="export", to="csv")
    (link,) = page.press("Make the file").root.cssselect("main a.button")
    assert erase_records(gateway, ids[:1]).warnings == []
    assert librarian.client.get(link.get("href")).status_code == 404
    files = (each for each in gateway.home.rglob("*") if each.is_file())
    assert [each for each in files if b"eograhpy" in each.read_bytes()] == []


def test_a_colleague_changes_only_their_own_and_can_undo_it(gateway, colleague, librarian):
    page = colleague("edit maps").open("/admin/records").press("Change all")
    assert page.press("See what", verb="delete").tally == {
        "Chosen": 3,
        "To delete": 1,
        "To skip": 2,
    }
    assert "do not have permission" in page.notices
    librarian.post("/admin/batch/1/confirm", 404)
    page.press("Make these changes")
    assert found(gateway) == 2
    page.press("Undo these changes")
    assert found(gateway) == 3


def test_a_restricted_record_is_neither_shown_nor_changed(cli, colleague, ids):
    cli("restrict", "--collection", "maps")
    page = colleague("sources").open("/admin/batch/values").press("List the values")
    assert "Geograhpy" not in page.text
    for verb in ("export", "delete"):
        page.open(f"/admin/batch/?record={ids[0]}").press("See what", verb=verb)
        assert "Atlas" not in page.text
        assert not page.texts("main button")


def test_all_that_a_search_finds_go_into_a_collection(librarian, ids):
    page = librarian.open("/admin/records?q=geography").press("Change all")
    page.press("See what", verb="put", collection="maps")
    assert page.press("Make these changes").tally == {"Chosen": 2, "Changed": 2}


def test_a_record_named_by_its_address_is_offered_only_for_ticking(gateway, librarian, ids):
    page = librarian.open(f"/admin/records?q=oai:{gateway.settings.repository_identifier}:{ids[0]}")
    assert "Change the ticked" in page.text
    assert "Change all" not in page.text


def test_the_chosen_spelling_wins_whatever_the_accents_and_spaces(gateway, librarian):
    spellings = ["\u00c9cole libre", "E\u0301cole\u00a0libre", "ecole libre", "C", "C#", "C++"]
    stock(gateway, *(item(f"s{n}", title="T", subject=s) for n, s in enumerate(spellings)))
    page = librarian.open("/admin/batch/values").press("List the values")
    assert page.texts(".cluster legend") == ["Geography", "\u00c9cole libre"]
    page.press("See what", spelling=["1.0", "1.1"], **{"into-1": "ecole libre"})
    assert page.press("Make these changes").tally["Changed"] == 2
