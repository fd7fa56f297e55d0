"""Following docs/tutorial.md: its commands are run, and their output is held to the page's.

`python -m tests.tutorial` goes on in Chromium, and takes the page's screenshots again.
"""

import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, chdir, contextmanager
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import requests
from click.testing import CliRunner

from gateway.cli import main

ROOT = Path(__file__).parents[1]
SAMPLE = Path("gateway/demo/sample")
BLOCKS = re.findall(r"(?s)```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"))
_INSTALLING = ("python3 -m venv", ". .venv", "pip install")


@contextmanager
def following(folder):
    """Yields the set-up link of the gateway that the tutorial leaves running."""
    shutil.copytree(ROOT / SAMPLE, folder / SAMPLE)
    addresses, link, output = {}, None, ""
    with ExitStack() as stack:
        stack.enter_context(chdir(folder))
        for language, block in BLOCKS:
            if language == "text":
                assert block.strip() in output, output
            for line in block.splitlines() if language == "sh" else ():
                if line.startswith(_INSTALLING):
                    continue
                for written, real in addresses.items():
                    line = line.replace(written, real)
                program, *words = shlex.split(line)
                if program == "curl":
                    output = requests.get(*words, timeout=60).text
                elif words[0] == "serve":
                    port = words[words.index("--port") + 1] if "--port" in words else 8080
                    link = stack.enter_context(_serving(words))
                    addresses[f"http://127.0.0.1:{port}"] = link.partition("/admin/")[0]
                else:
                    assert program == "gateway"
                    result = CliRunner().invoke(main, words, env={"GATEWAY_HOME": None})
                    assert result.exit_code == 0, f"{line}\n{result.output}"
                    output = result.output
        yield link


@contextmanager
def _serving(words):
    # The last --port wins. -P keeps the copied folder `gateway` from being taken for the package.
    command = [sys.executable, "-P", "-m", "gateway", "--home", "gateway-data", *words]
    with subprocess.Popen([*command, "--port", "0"], stderr=subprocess.PIPE, text=True) as server:
        try:
            links = (re.search(r"http\S+set-up\S+", line) for line in server.stderr)
            yield next(filter(None, links))[0]
        finally:
            server.terminate()
            server.communicate()


def take_screenshots(page, link, folder):
    from PIL import Image

    def shoot(name, height):
        page.set_viewport_size({"width": 1200, "height": height})
        page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        picture = Image.open(BytesIO(page.screenshot())).convert("RGB")
        small = picture.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        small.save(ROOT / f"docs/images/{name}.png", optimize=True)

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    site = link.partition("/admin/")[0]
    page.goto(f"{site}/search?q=pan+tadeusz")
    shoot("tutorial-search", 620)
    page.goto(link)
    page.get_by_label("User name", exact=True).fill("librarian")
    for label in ("Password", "The same again"):
        page.get_by_label(label, exact=True).fill("a long passphrase")
    shoot("tutorial-set-up", 1000)
    press("Set up and sign in")
    page.goto(f"{site}/admin/")
    shoot("workbench", 900)
    (folder / "prints.csv").write_text(dict(BLOCKS)["csv"])
    page.get_by_role("link", name="Import a file", exact=True).first.click()
    page.get_by_label("File", exact=True).set_input_files(folder / "prints.csv")
    page.get_by_label("Name that readers see").fill("Print Room")
    press("See what would happen")
    page.get_by_role("link", name="Adjust the mapping").click()
    page.locator("#pane table").wait_for()
    shoot("tutorial-mapping", 860)
    press("Save")
    press("Import these records")
    page.get_by_role("link", name="Undo this run").wait_for()


if __name__ == "__main__":
    from playwright.sync_api import sync_playwright

    with TemporaryDirectory() as name, following(Path(name)) as link, sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=shutil.which("chromium"))
        tab = chromium.new_page()
        tab.set_default_timeout(90_000)
        take_screenshots(tab, link, Path(name))
