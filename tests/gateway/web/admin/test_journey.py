"""A librarian's first afternoon, in Chromium."""

from pathlib import Path

from playwright.sync_api import expect

from crosswalks import Crosswalk
from crosswalks.files import read_items
from crosswalks.writers import writer_for
from gateway import demo
from gateway.ingest.importing import Inputs, import_files
from gateway.search import Search
from gateway.server.periodic import JOBS
from gateway.server.worker import working
from tests.browser import PHONE, assert_accessible
from tests.gateway.signing_in import PASSWORD, make_account, sign_in_browser

SAMPLE = Path(demo.__file__).with_name("sample")
RULES = 'extends = "marc21"\n\n[[rule]]\nrole = "provenance"\nvalue = "Town library bequest"\n'


def marc_file(path, attributes):
    writer, crosswalk = writer_for("iso2709", attributes), Crosswalk(attributes)
    records = (crosswalk.apply(item).record for item in read_items(SAMPLE / "catalogue.mrk"))
    path.write_bytes(b"".join(writer.write(record, None) for record in records))
    return path


def test_a_librarian_does_the_whole_job_in_a_browser(
    gateway, make_gateway, serve, open_page, tmp_path
):
    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def follow(name):
        page.get_by_role("link", name=name, exact=True).first.click()

    def figure(label):
        return page.locator(".tally > div", has_text=label).locator("dd")

    def found(query=""):
        return gateway.index.search(Search(query)).total

    expect.set_options(timeout=30_000)
    partner = make_gateway(name="Partner library", repository_identifier="partner.example.org")
    import_files(partner, Inputs([SAMPLE / "partner.xml"]))
    make_account(gateway, "admin", name="librarian", password=PASSWORD)
    page = open_page(f"{serve(gateway)}/admin/")
    with working(gateway, [JOBS]):
        sign_in_browser(page, "librarian")

        follow("Import a file")
        file = marc_file(tmp_path / "catalogue.mrc", gateway.attributes)
        page.get_by_label("File", exact=True).set_input_files(file)
        press("See what would happen")
        expect(figure("To add")).to_have_text("24")
        expect(page.get_by_text("MARC (ISO 2709)")).to_be_visible()
        assert found() == 0
        press("Import these records")
        expect(figure("Added")).to_have_text("24")
        report = page.url

        follow("Go to the source")
        follow("Adjust the mapping")
        page.get_by_label("Name of the mapping").fill("bequest")
        page.get_by_text("The same rules as TOML").click()
        page.get_by_label("Rules").fill(RULES)
        expect(page.locator("#pane")).to_contain_text("Town library bequest")
        press("Next record")
        expect(page.locator("#pane")).to_contain_text("Record 2")
        assert_accessible(page)
        press("See what would change")
        press("Save and remap")
        expect(figure("Replaced")).to_have_text("24")
        assert found("bequest") == 24
        remap_report = page.url

        follow("Dashboard")
        follow("Add a partner")
        page.get_by_label("Address of").fill(f"{serve(partner)}/oai")
        press("Look it up")
        follow("Choose what to harvest")
        page.get_by_label("Short name").fill("partner")
        page.get_by_label("Schedule").select_option(label="Only when asked")
        press("Add and harvest now")
        expect(figure("Added")).to_have_text("20")

        follow("See the records")
        page.locator(".result h2 a").first.click()
        page.get_by_role("link", name="Edit").first.click()
        page.get_by_label("Title 1", exact=True).fill("A title set right")
        press("Save")
        expect(page.locator(".notice-good")).to_be_visible()
        assert found('"A title set right"') == 1

        # An undo leaves alone what was changed since, so the remap is taken back first.
        for address, left in ((remap_report, 44), (report, 20)):
            page.goto(address)
            follow("Undo this run")
            press("Undo the run")
            expect(page.locator("#job-state")).to_have_text("Done")
            assert (found(), found("bequest")) == (left, 0)

    follow("Dashboard")
    expect(figure("Records")).to_have_text("20")
    page.set_viewport_size(PHONE["viewport"])
    assert_accessible(page)
