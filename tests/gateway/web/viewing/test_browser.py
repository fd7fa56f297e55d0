"""The page viewer and the players in Chromium."""

import re

import requests
from playwright.sync_api import expect

from gateway.demo import running_demo
from gateway.server.http_server import serving
from gateway.server.periodic import TASKS
from gateway.server.worker import working
from tests.browser import PHONE, assert_accessible
from tests.gateway.depositing import new_record
from tests.gateway.derivatives.making import holding
from tests.gateway.signing_in import PASSWORD, make_account, sign_in_browser
from tests.gateway.web.viewing.test_viewer import BOOK, sound

VIEWER = "OpenSeadragon.getViewer(document.getElementById('stage'))"


def test_a_deposited_pdf_is_found_by_a_phrase_and_opens_at_its_page(make_gateway, open_page):
    gateway = make_gateway(port=0)
    key = new_record(gateway)
    make_account(gateway, "edit source:local", name="librarian", password=PASSWORD)
    with working(gateway, TASKS), serving(gateway) as address:
        desk = open_page(f"{address}/admin/records/{key}/files")
        sign_in_browser(desk, "librarian")
        desk.set_input_files("#file", {"name": "a.pdf", "mimeType": "", "buffer": BOOK})
        desk.get_by_role("button", name="Publish").click()
        desk.get_by_text("Withdraw this edition").first.wait_for()

        page = open_page(address)
        page.locator("#q").fill('"keeper of the light"')
        page.keyboard.press("Enter")
        page.wait_for_url("**/search?*")
        hit = page.locator("a[href*='/view?page=']")
        for _ in range(100):  # The worker reads the file meanwhile.
            if hit.count():
                break
            page.wait_for_timeout(300)
            page.reload()
        with page.expect_response(lambda each: re.search("/1/2/.*jpg", each.url) and each.ok):
            hit.first.click()
        number = page.get_by_label("Page number")
        expect(number).to_have_value("2")
        expect(page.locator("#page-text mark")).to_have_text(["keeper of the light"])
        expect(page.locator(".openseadragon-canvas #marks rect")).to_have_count(1)
        assert_accessible(page)

        zoom = page.evaluate(f"{VIEWER}.viewport.getZoom()")
        page.keyboard.press("+")
        assert page.evaluate(f"{VIEWER}.viewport.getZoom()") > zoom
        page.keyboard.press("n")
        expect(page.locator("#marks rect")).to_have_count(2)
        assert "page=3" in page.url
        page.keyboard.press("ArrowRight")
        expect(number).to_have_value("4")
        page.locator("#thumbnails a").first.click()
        expect(page.locator("#page-text")).to_have_text("The harbour")

        plain = open_page(f"{address}/record/{key}/view", javascript=False, **PHONE)
        plain.get_by_label("Search inside").last.fill("keepers")
        plain.get_by_role("button", name="Find").click()
        plain.get_by_role("link", name="Next").click()
        expect(plain.get_by_role("img", name="Page 3")).to_be_visible()
        expect(plain.locator("#marks rect")).to_have_count(1)

        recording = holding(gateway, ("talk.wav", sound()), key="2")
        page.goto(f"{address}/record/{recording}")
        assert page.locator("audio").evaluate("a => a.play().then(() => a.duration)") == 1


def test_the_demo_shows_a_journal_a_scan_and_pictures():
    with running_demo(lambda _: None, port=0) as demo:
        pages = {
            name: requests.get(demo.address + path, timeout=60).text
            for name, path in demo.objects.items()
        }
    assert "Terns on the shingle bank" in pages["Journal"]
    assert "Pages found: 2" in pages["Scan"]
    assert "Saltmere Point at dusk" in pages["Pictures"]
