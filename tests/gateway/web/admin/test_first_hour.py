"""From an empty home to an undone batch edit, in Chromium, with no TOML typed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import PHONE, assert_accessible
from tests.gateway.signing_in import PASSWORD

SHEET = """\
Inv no,What it is called,Made by,When,Filed under,Bdg
A1,Map of the coast,"Burton, Richard",1890,Geography/Coasts,hb
A2,View of the harbour,"Lear, Edward",1851,Geograhpy/Ports,pb
A3,Plan of the old town,"Lear, Edward",1853,Geography,hb
"""
DESKTOP = {"width": 1280, "height": 900}
PATIENCE = 180_000
"""Milliseconds. Each preview of an upload starts a process, which is slow on a busy machine."""


@pytest.fixture(autouse=True)
def patience():
    expect.set_options(timeout=PATIENCE)
    yield
    expect.set_options(timeout=None)


@pytest.fixture
def setup_link(tmp_path):
    command = [sys.executable, "-m", "gateway", "--home", tmp_path / "home", "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            links = (re.search(r"http\S+set-up\S+", line) for line in server.stderr)
            yield next(filter(None, links))[0]
        finally:
            server.terminate()
            server.communicate()


def test_a_librarians_first_hour(setup_link, open_page, tmp_path):
    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def follow(name):
        page.get_by_role("link", name=name, exact=True).first.click()

    def fill(label, text):
        page.get_by_label(label, exact=True).fill(text)

    def figure(label):
        return page.locator(".tally > div", has_text=label).locator("dd")

    def check(name):
        """With SCREENSHOTS naming a folder, each page is saved there at both widths."""
        page.set_viewport_size(PHONE["viewport"])
        assert_accessible(page)
        screenshot(f"{name}-phone")
        page.set_viewport_size(DESKTOP)
        screenshot(f"{name}-desktop")

    def screenshot(name):
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)

    def found(query):
        return page.request.get(f"{site}/api/search", params={"q": query}).json()["records"]

    site, page = setup_link.partition("/admin/")[0], open_page(setup_link, viewport=DESKTOP)
    page.set_default_timeout(PATIENCE)
    warnings = []
    page.on("dialog", lambda dialog: (warnings.append(dialog.type), dialog.dismiss()))
    check("set-up")
    follow("Help")
    check("set-up-help")
    page.go_back()
    fill("User name", "ada")
    fill("Password", PASSWORD)
    fill("The same again", PASSWORD)
    fill("Name of the gateway", "Town Library")
    fill("Repository identifier", "town.example.org")
    press("Set up and sign in")
    follow("Write the About page")
    fill("Text (English)", "Maps and views of the town.\n\n## Opening hours\n\n- Monday to Friday")
    check("pages")
    press("Save")
    follow("Public page")
    check("about")
    page.goto(f"{site}/admin/")
    check("dashboard")

    follow("Import a file")
    (file := tmp_path / "prints.csv").write_text(SHEET)
    page.get_by_label("File", exact=True).set_input_files(file)
    fill("Name that readers see", "Print Room")
    check("import")
    press("See what would happen")
    follow("Adjust the mapping")
    pane = page.locator("#pane")
    expect(page.get_by_label("What it is called", exact=True)).to_have_value("title")
    page.get_by_label("What it is called", exact=True).select_option("")
    expect(pane).to_contain_text("No title in 3 of the 3 records")
    # Choices that are made while the server is out of reach are kept, and previewed together.
    page.route("**/mappings/editor", lambda route: route.abort())
    page.get_by_label("What it is called", exact=True).select_option("title")
    for column, attribute, control, text in [
        ("Filed under", "subject", "Split at", "/"),
        ("Bdg", "medium", "Look-up table", "hb = hardback\npb = paperback"),
    ]:
        row = page.locator(".source-field", has_text=column)
        row.get_by_role("combobox").select_option(attribute)
        row.get_by_text("Split or look up").click()
        row.get_by_label(control).fill(text)
    page.locator(".constant select").first.select_option("type")
    expect(pane).to_contain_text("could not be refreshed")
    page.unroute_all(behavior="wait")
    page.locator(".constant input").first.fill("Image")
    expect(pane).to_contain_text("Image")
    expect(pane).to_contain_text("hardback")
    expect(pane.locator(".notice")).to_have_count(0)
    check("mapping")
    page.get_by_role("link", name="Dashboard").click(no_wait_after=True)
    press("Save")
    expect(figure("To add")).to_have_text("3")
    assert warnings == ["beforeunload"]
    press("Import these records")
    expect(figure("Added")).to_have_text("3")
    assert (found('subject="Ports" paperback type:image'), found("id:A1")) == (1, 1)
    follow("Go to the source")
    expect(page.locator("h1")).to_have_text("Print Room Healthy")

    follow("Records")
    page.get_by_label("Tick all").check()
    page.get_by_label("Map of the coast").uncheck()
    check("records")
    press("Change the ticked records")
    fill("Value", "Townscapes")
    check("batch")
    press("See what would change")
    expect(figure("To change")).to_have_text("2")
    check("batch-preview")
    assert found("townscapes") == 0
    press("Make these changes")
    expect(figure("Skipped")).to_have_text("0")
    assert found("townscapes") == 2
    check("batch-done")
    press("Undo these changes")
    expect(page.get_by_role("heading", name="The changes are undone")).to_be_visible()
    assert (found("townscapes"), found("")) == (0, 3)
    check("batch-undone")

    follow("Values")
    check("values-form")
    press("List the values")
    expect(page.locator(".cluster")).to_contain_text("Geograhpy")
    check("values")
    page.set_viewport_size(PHONE["viewport"])
    expect(page.get_by_role("link", name="Settings")).to_be_hidden()
    page.locator(".menu-toggle summary").click()
    check("menu")
    follow("Activity")
    check("activity")
    follow("Help")
    expect(page.locator("#activity")).to_be_in_viewport()
    check("help")
    follow("Manual")
    check("manual")

    page.goto(f"{site}/admin/batch/?all=1&verb=export")
    press("See what would change")
    expect(page.get_by_role("heading", name="Records to export: 3")).to_be_visible()
    check("export-preview")
    press("Make the file")
    expect(page.get_by_role("link", name="Download")).to_be_visible()
    check("export")
    page.goto(setup_link)
    expect(page.locator(".notice")).to_contain_text("has been used")
    check("set-up-spent")
    assert warnings == ["beforeunload"]
