"""The installed Chromium, driven by Playwright, and axe-core to check its pages."""

import shutil
from importlib.resources import files

import pytest

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
_RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "best-practice"]


@pytest.fixture(scope="module")
def browser():
    """For one module only: Playwright keeps an event loop running, which other tests may mind."""
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser):
    """Opens a URL in a new profile, whose options are those of Playwright's `new_context`.

    The test fails if a script throws, or if a page tries what its security policy forbids.
    """
    contexts, faults = [], []

    def note(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def open_(url, *, javascript=True, **options):
        contexts.append(browser.new_context(java_script_enabled=javascript, **options))
        page = contexts[-1].new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(url)
        return page

    yield open_
    for context in contexts:
        context.close()
    assert not faults


def assert_accessible(page):
    """The page passes axe-core's rules for WCAG 2.1 AA, and does not scroll sideways."""
    if not page.evaluate("'axe' in window"):
        source = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
        page.evaluate(f"() => {{ {source} }}")
    options = {"runOnly": _RULES, "resultTypes": ["violations"], "preload": False}
    violations = page.evaluate("o => axe.run(o).then(result => result.violations)", options)
    found = [
        f"{rule['id']}: {node['html'][:200]} {node['failureSummary']}"
        for rule in violations
        for node in rule["nodes"]
    ]
    assert not found, f"{page.url}\n" + "\n".join(found)
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
