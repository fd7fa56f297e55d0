import json
import re

import pytest


@pytest.fixture
def books(tmp_path):
    path = tmp_path / "books.csv"
    path.write_text("id,title\n1,Salt roads\n")
    return path


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("search", 0),
        ("import FILE", 0),
        ("record create title=Maps", 0),
        ("export --to csv", 1),
        ("runs", 1),
        ("hide", 1),
        ("quarantine list", 1),
        ("quarantine retry", 1),
        ("mapping preview", 1),
        ("batch hide", 1),
        ("restrict", 1),
    ],
)
def test_a_misspelt_source_is_named_with_the_nearest(cli, books, command, status):
    assert "Did you mean" not in cli("import", books, "--source", "town").stderr
    words = [books if word == "FILE" else word for word in command.split()]
    said = cli(*words, "--source", "twon", status=status).stderr
    assert "'twon'" in said
    assert "Did you mean 'town'?" in said


def test_one_cause_is_told_once_with_its_count(cli, books):
    rows = [f"{number},Title,a" + ",b" * (number % 3) for number in range(2, 152)]
    books.write_text("\n".join(["id,title", "1,Salt roads", *rows]))
    for command, label in [
        (("import", books, "--dry-run"), "To quarantine"),
        (("import", books), "Quarantined"),
        (("quarantine", "retry"), "Quarantined"),
        (("convert", books, "--to", "mods"), "Not written"),
    ]:
        said = cli(*command, status=3).stderr
        assert said.count("The row has") == 1
        assert f"{label}: 150 records, the first at {books}, line 3: The row has" in said
        assert "other reasons" not in said


def test_many_files_with_one_fault_share_a_line(cli, tmp_path):
    paths = [tmp_path / f"{name}.xml" for name in "abcde"]
    for path in paths:
        path.write_bytes(b"%PDF")
    (line,) = cli("import", *paths, status=1).stderr.splitlines()
    assert line.endswith("it is a PDF document. (4 more like this)")


@pytest.mark.parametrize(("alias", "name"), [("marcxml", "marc21"), ("MARC", "iso2709")])
def test_formats_answer_to_their_usual_names(cli, books, tmp_path, alias, name):
    written = cli("convert", books, "--to", alias).stdout_bytes
    assert written == cli("convert", books, "--to", name).stdout_bytes
    (tmp_path / "out").write_bytes(written)
    assert "1 added" in cli("import", tmp_path / "out", "--format", alias).stdout


def test_a_format_is_not_written_under_the_name_of_another(cli, books):
    assert "Did you mean 'csv'?" in cli("convert", books, "--to", "tsv", status=2).stderr


def test_a_missing_file_leaves_no_run_source_or_collection(cli, gateway, books):
    result = cli("import", "lost.mrc", "--source", "town", "--collection", "Maps", status=1)
    assert (result.stdout, result.stderr.count("There is no file")) == ("", 1)
    assert json.loads(cli("import", "lost.mrc", "--json", status=1).stdout)["run"] is None
    assert (gateway.store.runs.latest(), gateway.store.sources.all()) == ([], [])
    assert "Maps" not in cli("collection", "list").stdout
    assert "(run 1)" in cli("import", "lost.mrc", books, status=3).stdout


def test_times_have_one_style(cli, books):
    cli("import", books)
    for command in [("runs",), ("runs", "1"), ("record", "history", "1"), ("audit",)]:
        times = re.findall(r"\d{4}-\d\d-\d\d\S*", cli(*command).stdout)
        assert times
        assert all(re.fullmatch(r".{10}T\d\d:\d\d:\d\dZ", each) for each in times), command
