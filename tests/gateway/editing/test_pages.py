import lxml.html
import pytest
from werkzeug.datastructures import MultiDict

from gateway.editing.history import restore_version
from gateway.jobs.runner import run_waiting_jobs
from gateway.model.audience import Visibility
from gateway.records.membership import put_records
from gateway.records.visibility import delete_record, set_visibility
from gateway.web.admin import quality
from tests.browser import PHONE, assert_accessible
from tests.gateway.editing.conftest import edit, last_run, texts
from tests.gateway.signing_in import PASSWORD, make_account, sign_in_browser
from tests.gateway.stocking import item, stock


class Tab:
    """A page of the workbench, whose forms are filled in and sent as a browser would."""

    def __init__(self, client, url):
        self.client = client
        self._load(client.get(url, follow_redirects=True))

    def _load(self, response):
        self.status = response.status_code
        self.main = lxml.html.fromstring(response.text).find(".//main")
        self.text = " ".join(self.main.text_content().split())
        return self

    def field(self, label):
        labelled = "//*[@aria-label=$text or @id=//label[normalize-space()=$text]/@for]"
        return self.main.xpath(labelled, text=label)[0]

    def fill(self, label, text):
        self.field(label).value = text
        return self

    def press(self, name):
        (button,) = self.main.xpath(".//button[@aria-label=$n or normalize-space()=$n]", n=name)
        form = next(button.iterancestors("form"))
        fields = MultiDict(form.form_values())
        if button.get("name"):
            fields.add(button.get("name"), button.get("value"))
        return self._load(self.client.post(form.action, data=fields, follow_redirects=True))

    def follow(self, name):
        link = self.main.xpath(".//a[contains(normalize-space(), $name)]", name=name)[0]
        return self._load(self.client.get(link.get("href"), follow_redirects=True))


@pytest.fixture
def editor(gateway, signed_in):
    gateway.store.sources.ensure("local")
    return signed_in("edit source:local")


def test_lines_are_added_moved_and_removed_before_anything_is_saved(gateway, editor, lalka):
    tab = Tab(editor, "/admin/records?q=lalak").follow("Lalak").fill("Title 1", "<b>Lalka</b>")
    tab.press("Move Subject 2 up").press("Add a value: Subject").fill("Subject 3", "Sklepy")
    tab.fill("Language of Subject 3", "pl").press("Remove Creator 1")
    tab.fill("Another attribute", "issued").press("Add").fill("Date issued 1", "1890")
    assert gateway.store.records.get(lalka).version == 1
    assert "Saved as version 2" in tab.fill("Why (for the history)", "A slip").press("Save").text
    saved = gateway.store.records.get(lalka)
    assert [v.text for v in saved.values] == ["<b>Lalka</b>", "Trade", "Warsaw", "Sklepy", "1890"]
    assert (saved.values[3].lang, saved.reason) == ("pl", "edited: A slip")
    assert "The source says: Prus, Bolesław" in tab.text
    assert "Nothing has changed" in tab.press("Save").text
    assert "Now: <b>Lalka</b>" in tab.follow("History").text


def test_dropping_a_correction_keeps_the_rest_of_the_typing(gateway, editor, lalka):
    edit(gateway, lalka, title="Lalka")
    tab = Tab(editor, f"/admin/records/{lalka}").fill("Creator 1", "Głowacki, Aleksander")
    tab.press("Drop the correction: Title")
    assert tab.field("Title 1").value == "Lalak"
    tab.press("Save")
    assert list(gateway.store.records.get(lalka).correction) == ["creator"]


def test_a_fault_is_marked_and_the_typing_kept(editor, lalka):
    tab = Tab(editor, f"/admin/records/{lalka}").fill("Title 1", "Lalka")
    tab.fill("Language of Subject 2", "12").press("Save")
    assert (tab.status, tab.field("Title 1").value) == (400, "Lalka")
    assert tab.field("Language of Subject 2").get("aria-invalid") == "true"


def test_two_people_edit_at_once_and_neither_loses_anything(gateway, editor, admin, lalka):
    mine, theirs = (Tab(client, f"/admin/records/{lalka}") for client in (editor, admin))
    theirs.fill("Title 1", "The Doll").fill("Creator 1", "Prus, B.").press("Save")
    mine.fill("Title 1", "Lalka").fill("Subject 1", "Warszawa").press("Save")
    assert (mine.status, texts(gateway, lalka)) == (409, ["The Doll"])
    for told in ("root", "Now: The Doll", "changed by both"):
        assert told in mine.text
    mine.press("Save")
    values = gateway.store.records.get(lalka).values
    assert [value.text for value in values] == ["Lalka", "Prus, B.", "Warszawa", "Trade"]


def test_typing_outlives_the_deletion_of_its_record(gateway, editor, lalka):
    tab = Tab(editor, f"/admin/records/{lalka}").fill("Title 1", "Lalka")
    delete_record(gateway, lalka, version=1)
    assert "deleted while you were editing" in tab.press("Save").text
    restore_version(gateway, lalka, 1)
    tab.press("Save").press("Save")
    assert texts(gateway, lalka) == ["Lalka"]


def test_a_record_is_made_once(gateway, editor):
    tab = Tab(editor, "/admin/records").follow("New record")
    assert "at least one value" in tab.press("Save").text
    form = tab.fill("Title 1", "Faraon").main
    assert "The record is made" in tab.press("Save").text
    tab.main = form
    assert tab.press("Save").status == 409
    assert len(gateway.store.records.after(0)) == 1


def test_a_record_is_hidden_deleted_found_again_and_restored(gateway, editor, lalka):
    tab = Tab(editor, f"/record/{lalka}").follow("Edit").follow("Hide or delete")
    assert "It comes back if a file that holds it is imported again" in tab.text
    tab.main.xpath(".//input[@value='hidden']")[0].checked = True
    tab.main.xpath(".//input[@value='public']")[0].checked = False
    tab.press("Save").press("Delete the record")
    tab = Tab(editor, "/admin/records").follow("Lalak").follow("View or restore 1")
    assert "Version 1 is restored" in tab.press("Restore").text
    restored = gateway.store.records.get(lalka)
    assert (restored.deleted, restored.visibility) == (0, Visibility.HIDDEN)
    assert "Version 4" in Tab(editor, f"/admin/records/{lalka}/as-of?date=2999-01-01").text
    assert "not here yet" in Tab(editor, f"/admin/records/{lalka}/as-of?date=1999-01-01").text


def test_a_reader_of_the_source_changes_nothing(gateway, signed_in, client, lalka):
    reader, url = signed_in("view source:local"), f"/admin/records/{lalka}"
    assert "/admin/records" not in client.get(f"/record/{lalka}").text
    assert f'{url}"' not in reader.get(f"/record/{lalka}").text
    assert reader.get(f"{url}/history").status_code == 200
    for path in ("", "/delete", "/visibility", "/versions/1/restore"):
        assert reader.post(url + path, data={"version": 1}).status_code == 403
    assert reader.post("/admin/runs/1/undo").status_code == 403
    set_visibility(gateway, lalka, Visibility.HIDDEN, version=1)
    assert reader.get(f"{url}/history").status_code == 403
    assert "Lalak" not in reader.get("/admin/records?q=lalka&source=local").text


def test_a_restricted_record_shows_on_none_of_these_pages(gateway, editor, admin, lalka, secret):
    run = last_run(gateway)
    edit(gateway, secret, subject="Changed")
    for path in ("", "/history", "/versions/1", "/availability", "/as-of?date=2999-01-01"):
        assert editor.get(f"/admin/records/{secret}{path}").status_code == 404
    for url in (
        "/admin/records",
        "/admin/records?q=closed",
        "/admin/quality/local",
        "/admin/quality/local/report.csv",
        "/admin/quality/local/records?figure=no-link",
        "/admin/quality/local/records.csv?figure=no-link",
        f"/admin/runs/{run}/undo",
        f"/admin/runs/{run}/left-alone.csv",
    ):
        assert "sealed" in admin.get(url).text.lower(), url
        response = editor.get(url)
        assert (response.status_code, "sealed" in response.text.lower()) == (200, False), url


def test_a_large_sources_report_is_a_job(gateway, editor, secret, monkeypatch):
    monkeypatch.setattr(quality, "_AT_ONCE", 0)
    (odd,) = stock(gateway, item("odd", title="Odd one", date="someday"))
    Tab(editor, "/admin/quality").follow("local").press("Make the report")
    run_waiting_jobs(gateway)
    tab = Tab(editor, "/admin/jobs/1").follow("Read the report")
    assert "someday" in tab.text
    assert "Odd one" in tab.follow("1 Unreadable date").text
    put_records(gateway, "vault", [odd], "tests")
    text = Tab(editor, "/admin/quality/local").text
    assert ("have changed since" in text, "someday" in text) == (True, False)


def test_a_run_is_undone(gateway, editor):
    a, b = stock(gateway, item("a", title="a"), item("b", title="b"))
    edit(gateway, a, title="By hand")
    Tab(editor, "/admin/runs/1/undo").press("Undo the run")
    run_waiting_jobs(gateway)
    assert gateway.store.records.get(b).deleted
    tab = Tab(editor, "/admin/jobs/1").follow("See what was left alone")
    assert "nothing left to undo" in tab.text
    assert "By hand" in tab.text


def test_the_editor_in_a_browser(gateway, serve, open_page, lalka):
    stock(gateway, item("other", title="Faraon", subject="Egypt, Ancient"))
    make_account(gateway, "edit source:local", name="cataloguer", password=PASSWORD)
    page = open_page(f"{serve(gateway)}/admin/records/{lalka}", **PHONE)
    sign_in_browser(page, "cataloguer")
    page.get_by_role("button", name="Add a value: Subject").click()
    page.locator("#v3-3:focus").press_sequentially("egy")
    page.get_by_role("option", name="Egypt, Ancient").click()
    page.keyboard.press("Enter")
    page.get_by_text("Saved as version 2").wait_for()
    assert texts(gateway, lalka, "subject") == ["Warsaw", "Trade", "Egypt, Ancient"]
    assert_accessible(page)
    page.get_by_role("link", name="History").click()
    page.get_by_text("Version 2").wait_for()
    assert_accessible(page)
