import re

import pytest

from crosswalks import Crosswalk, MappingError, builtin_names, load_mapping, parse_mapping
from crosswalks.mapping import patterns
from tests.crosswalks.mapping.samples import crosswalk, texts, xml

SOUND = "role = 'title', from = 'a'"


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("role = 'tittle', from = 'a'", "Did you mean 'title'?"),
        ("attribute = 'abstrakt', from = 'a'", "Did you mean 'abstract'?"),
        ("role = 'title', form = 'a'", "Did you mean 'from'?"),
        ("from = 'a'", "either 'role' or 'attribute'"),
        ("role = 'title'", "where the values come from"),
        ("role = 'title', from = 245", "'from' must be text in quotes"),
        ("role = 'title', from = 'a[['", "In the path 'a[['"),
        ("role = 'title', value = 'x', when = { here = 'a' }", "has no 'from'"),
        (f"{SOUND}, clean = ['trim_isdb']", "Did you mean 'trim_isbd'?"),
        (f"{SOUND}, lookup = 'colors'", "Did you mean 'colours'?"),
        (f"{SOUND}, lookup = {{ a = 1 }}", "the value of 'a' must be text"),
        (f"{SOUND}, default = 'x'", "add a 'lookup'"),
        (f"{SOUND}, first = 'yes'", "must be true or false"),
        (f"{SOUND}, split = ''", "needs a separator"),
        (f"{SOUND}, when = 'a'", "must be a table"),
        (f"{SOUND}, when = {{}}", "A condition needs"),
        (f"{SOUND}, when = {{ match = 'a' }}", "Did you mean 'matches'?"),
        (f"{SOUND}, when = {{ matches = '(' }}", "The pattern '(' is wrong"),
        (f"{SOUND}, when = {{ matches = '((a{{999}}){{999}}){{999}}' }}", "repeats too often"),
        (f"{SOUND}, replace = ['a']", "as pairs"),
        (rf"{SOUND}, replace = ['(a)', '\2']", "The replacement"),
        (f"{SOUND}, lang = 'Elvish'", "is not a language"),
        (f"{SOUND}, scheme = 3", "'scheme' must be text"),
    ],
)
def test_a_mistake_names_the_file_the_rule_and_the_cure(rule, said):
    with pytest.raises(MappingError, match=rf"^ours.toml, rule 2\b.*{re.escape(said)}"):
        crosswalk(SOUND, rule, head="syntax = 'xml'\n[tables.colours]")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "Begin with 'extends'"),
        ("syntax = ", "not valid TOML"),
        ('title = "\\d"', "single quotes"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("#" * 2**21, "at most 1 MiB"),
        ("syntax = 'mark'", "Did you mean 'marc'?"),
        ("syntax = 'xml'", "There are no rules"),
        ("extend = 'dc'", "Did you mean 'extends'?"),
        ("extends = 'marc12'", "Did you mean 'marc21'?"),
        ("extends = '../normalisers/types'", "no built-in mapping"),
        ("extends = 'dc'\nsyntax = 'marc'", "has the syntax 'xml'"),
        ("extends = 'marc21'\nremove = 'dewy'", "Did you mean 'dewey'?"),
        ("extends = 'marc21'\nrecord = 'book'", "only for mappings"),
        ("extends = 'marc21'\nidentifier = '1'", "In the path '1'"),
        ("extends = 'dc'" + "\n[[rule]]\nid = 'x'\nrole = 'type'\nvalue = 'x'" * 2, "earlier rule"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_in_the_file_as_a_whole(text, said):
    with pytest.raises(MappingError, match=rf"^ours\b.*{re.escape(said)}"):
        parse_mapping(text, "ours")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_as_any_editor_saves_it(tmp_path, encoding):
    file = tmp_path / "ours.toml"
    file.write_text("title = 'Łódź'\nextends = 'dc'\n", encoding=encoding, newline="\r\n")
    assert (load_mapping(file).name, load_mapping(str(file)).title) == ("ours", "Łódź")


def test_files_that_cannot_be_read(tmp_path):
    file = tmp_path / "ours.toml"
    with pytest.raises(MappingError, match="Cannot read the mapping"):
        load_mapping(file)
    file.write_bytes("extends = 'dc'\ntitle = 'Łódź'".encode("cp1250"))
    with pytest.raises(MappingError, match=r"line 2: .* Save it as UTF-8"):
        load_mapping(file)


@pytest.mark.parametrize("name", builtin_names())
def test_a_built_in_mapping_can_be_copied_as_ones_own(name):
    copy = Crosswalk(mapping=parse_mapping(load_mapping(name).text, "copy")).mapping
    assert [rule.paths for rule in copy.rules] == [rule.paths for rule in load_mapping(name).rules]


def test_a_runaway_pattern_costs_its_record_and_is_then_given_up(monkeypatch):
    monkeypatch.setattr(patterns, "MAX_SECONDS", 0.05)
    monkeypatch.setattr(patterns, "MAX_TIMEOUTS", 2)
    mapper = crosswalk(f"{SOUND}, replace = ['^(a|aa)+$', 'x']")
    slow, quick = xml(f"<a>{'a' * 80}!</a>"), xml("<a>aaa</a>")
    assert re.match(r"ours.toml, rule 1 .* takes too long", mapper.apply(slow).reason)
    assert texts(mapper.apply(quick)) == ["x"]
    assert [mapper.apply(each).status for each in (slow, xml("<a>a</a>"))] == ["quarantined"] * 2


def test_replacements_cannot_fill_the_memory():
    pairs = ", ".join([f"['a', '{'a' * 100}']"] * 6)
    outcome = crosswalk(f"{SOUND}, replace = [{pairs}]").apply(xml("<a>a</a>"))
    assert "far too long" in outcome.reason
