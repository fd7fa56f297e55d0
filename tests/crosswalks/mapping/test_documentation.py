import re
from pathlib import Path

import pytest

from crosswalks import Crosswalk, parse_mapping
from crosswalks.mapping.documenting import crosswalk_tables
from crosswalks.mapping.syntax import syntax_named, syntax_names
from crosswalks.mapping.transforms import STEPS
from tests.crosswalks.mapping.samples import CATALOGUE

DOCS = Path(__file__).parents[3] / "docs"
MANUAL = (DOCS / "mappings.md").read_text("utf-8")


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


def test_the_crosswalk_tables_are_current():
    current = (DOCS / "crosswalks.md").read_text("utf-8") == crosswalk_tables()
    assert current, "Run: python -m crosswalks.mapping.documenting > docs/crosswalks.md"


@pytest.mark.parametrize("text", examples("toml"), ids=lambda text: text[:18])
def test_the_example_mappings_are_sound(text):
    assert Crosswalk(mapping=parse_mapping(text)).mapping.rules


def test_the_library_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("catalogue.xml").write_text(CATALOGUE, "utf-8")
    Path("catalogue.toml").write_text(examples("toml")[1], "utf-8")
    exec(examples("python")[0], {})
    first, second = capsys.readouterr().out.splitlines()
    assert first.startswith("b1 ")
    assert '<dc:title xml:lang="pl">Pan Tadeusz</dc:title>' in first
    assert "<dc:format>hardback</dc:format>" in first
    assert "<dc:creator>Prus, Bolesław</dc:creator>" in second


def test_every_step_and_option_is_documented():
    syntaxes = [syntax_named(name) for name in syntax_names()]
    names = {*STEPS, *(name for each in syntaxes for name in (*each.steps, *each.options))}
    pages = MANUAL + (DOCS / "marc.md").read_text("utf-8")
    assert {name for name in names if f"`{name}`" not in pages} == set()
