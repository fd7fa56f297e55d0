import io

import pytest

from gateway.catalogue.mappings import add_mapping, mapping_named
from gateway.ingest.importing import Inputs, import_files
from gateway.search import Search

RECORDS = "".join(
    f"=LDR  00000nam a2200000 a 4500\n=001  {key}\n=245  10$a{title}\n{more}\n"
    for key, title, more in [("a", "Emma", "=991  \\\\$aAttic\n"), ("b", "Persuasion", "")]
)
RULES = 'extends = "marc21"\r\n[[rule]]\r\nrole = "subject"\r\nfrom = "991a"\r\n'


@pytest.fixture(autouse=True)
def records(gateway):
    import_files(gateway, Inputs([io.BytesIO(RECORDS.encode())], name="two.mrk"))


def test_a_mapping_is_drafted_previewed_counted_and_applied(gateway, librarian):
    page = librarian.open("/admin/mappings/").press("New mapping")
    assert page.texts(".source-field")[0].startswith("991a In 1 of 2: Attic Not used")
    assert page.texts(".unread") == ["991a Attic"]
    assert "Left out by the rule record-keeping" in page.texts("#pane td")
    assert "Subject Attic" in page.press("Preview", text=RULES, name="ours").texts("#pane td")
    assert "Title Persuasion" in page.press("Next record").texts("#pane td")
    assert "would change: 1 of 2" in page.press("See what would change").text
    assert not gateway.store.documents.all("mapping")
    trial = page.url
    assert "991a" in page.follow("Back to the editor").texts("#text")[0]
    assert page.open(trial).press("Save and remap").tally == {"Replaced": 1, "Unchanged": 1}
    assert gateway.index.search(Search("subject:attic")).total == 1
    assert mapping_named(gateway, "ours").text == RULES.replace("\r", "")
    assert page.follow("Go to the source").follow("Adjust the mapping").texts("h1") == ["ours"]


def test_a_mistake_is_named_and_the_text_is_kept(librarian):
    page, wrong = librarian.open("/admin/mappings/editor?source=local"), RULES.replace("ect", "ekt")
    assert "subject" in page.press("Preview", text=wrong).texts("#pane .notice-danger")[0]
    for button in ("Save", "See what would change"):
        assert "subjekt" in page.press(button, 400, name="ours").texts("#text")[0]


def test_two_editors_do_not_overwrite_each_other(gateway, librarian):
    add_mapping(gateway, "ours", 'extends = "marc21"')
    page = librarian.open("/admin/mappings/").follow("ours")
    add_mapping(gateway, "ours", 'extends = "unimarc"', replace=True)
    assert "Somebody has changed" in page.press("Save", 400, text=RULES).notices
    page.open("/admin/mappings/").follow("MODS").follow("Extend it")
    assert "already a mapping" in page.press("Save", 400, name="ours").notices
    assert mapping_named(gateway, "ours").text == 'extends = "unimarc"'
    page.open("/admin/mappings/").press("Remove")
    assert not gateway.store.documents.all("mapping")


def test_the_preview_needs_the_right_to_see_the_records(colleague):
    colleague("mappings").open("/admin/mappings/editor?source=local", 403)
    viewer = colleague("mappings", "view source:local")
    assert "Emma" in viewer.open("/admin/mappings/editor?source=local").text
    viewer.post("/admin/mappings/save", 403, name="ours", text=RULES, source="local", remap="1")


def test_an_attribute_is_added_given_a_role_moved_and_removed(gateway, librarian):
    page = librarian.open("/admin/attributes/")
    page.press("Add the attribute", name="heading", **{"label-pl": "Nagłówek"})
    own = page.press("Save", name="main heading").url
    page.press("Move", parent="subject").open(own).press("Give the role", role="abstract")
    made = gateway.attributes.named("main heading")
    assert (made.parent, made.role, made.labels) == ("subject", "abstract", {"pl": "Nagłówek"})
    assert "values in it: 2" in page.open("/admin/attributes/title").press("Remove").notices
    assert "Records changed: 2" in page.press("Remove", into="main heading").notices
    assert gateway.index.search(Search("subject:emma")).total == 1
    page.open("/admin/attributes/subject").press("Move", parent="main heading")
    assert page.texts("#job-state") == ["Failed"]
    assert "The job failed" in page.open("/admin/").texts(".concern")[0]
