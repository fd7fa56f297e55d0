"""The manual keeps up with the product."""

import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from gateway.cli import main
from gateway.settings import Settings
from gateway.settings.documenting import settings_page

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def commands(group=main, path="gateway"):
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{path} {name}")
        else:
            yield f"{path} {name}", command


def test_every_command_and_option_is_documented():
    missing = []
    for path, command in commands():
        if path not in MANUAL:
            missing.append(path)
        for option in command.params:
            names = [name for name in option.opts + option.secondary_opts if name.startswith("--")]
            if names and not any(name in MANUAL for name in names):
                missing.append(f"{path} {names[0]}")
    assert missing == []


def test_the_page_of_settings_is_whole_and_current():
    page = (ROOT / "docs" / "settings.md").read_text(encoding="utf-8")
    assert page == settings_page()
    assert [field.name for field in fields(Settings) if f"| `{field.name}` |" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "gateway", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = set(re.findall(r"\| +(\w+)", result.stderr))
    heavy = {
        "sqlalchemy",
        "alembic",
        "flask",
        "lxml",
        "tantivy",
        "pyoxigraph",
        "pymarc",
        "requests",
    }
    assert "click" in loaded
    assert loaded.isdisjoint(heavy | {"rich", "openpyxl", "babel", "pycountry", "regex"})


def test_help_lists_each_command_once_under_a_topic():
    listed = re.findall(r"(?m)^  ([a-z][a-z-]+)  ", help_page())
    assert sorted(listed) == sorted(main.commands)


def test_no_summary_is_cut_off_or_wrapped_in_eighty_columns():
    groups = [name for name, command in main.commands.items() if isinstance(command, click.Group)]
    lists = [help_page().split("\nStart:")[1]]
    lists += [help_page(name).split("\nCommands:")[1] for name in groups]
    lines = "".join(lists).splitlines()
    assert [line for line in lines if line.endswith("...") or line.startswith("   ")] == []


def help_page(*command):
    # Click leaves two columns of a terminal free.
    return CliRunner().invoke(main, [*command, "--help"], terminal_width=78).output


def anchors(page):
    prose = re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.+)", prose)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_sections_find_their_headings(page):
    links = re.findall(r"\]\(([\w/]+\.md)?#([^)]+)\)", page.read_text(encoding="utf-8"))
    lost = [link for link in links if link[1] not in anchors(page.parent / (link[0] or page.name))]
    assert lost == []
