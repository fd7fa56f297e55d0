"""An installed package adds formats, a step, a job and a page, beside one that is broken."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import requests

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "tests" / "sample_plugin"

SHELF_LIST = """<stock xmlns="https://example.org/shelf">
<shelfItem><barcode>b1</barcode><caption>Lalka &amp; Faraon</caption><mark>qa 76</mark></shelfItem>
<shelfItem><barcode>b2</barcode><caption>Emma</caption></shelfItem>
</stock>"""
LALKA = "<caption>Lalka &amp; Faraon</caption><mark>QA-76</mark>"

BROKEN_MODULE = """
from pathlib import Path
from crosswalks.registry import Format, XmlRoot
UNREADABLE = Format("unreadable", "Unreadable", reader="no_such_module:READER", detection=0)
USURPER = Format("mods", "Not MODS", roots=(XmlRoot("mods"),))
TYPO = Format("typo", "Typo", roots=(XmlRoot("typo"),), mappings=Path(__file__).parent / "typos")
"""
BROKEN_ENTRY_POINTS = """
[oai_gateway.formats]
absent-format = no_such_module:FORMAT
unreadable = broken_plugin:UNREADABLE
usurper = broken_plugin:USURPER
no-format = broken_plugin:Path
typo = broken_plugin:TYPO
[oai_gateway.steps]
absent-step = broken_plugin:no_such_name
lower = broken_plugin:Path
[oai_gateway.jobs]
absent-job = no_such_module:KIND
[oai_gateway.web]
absent-page = no_such_module:register
"""

# Plugins are loaded once in a process, so the gateway that has them runs in its own.
SERVER = """
import json, sys
from gateway import Gateway
from gateway.jobs import find_job, submit_job
from gateway.jobs.runner import run_waiting_jobs
from gateway.server.http_server import serving
with Gateway(sys.argv[1]) as gateway:
    job = submit_job(gateway, "stocktake", actor="librarian")
    run_waiting_jobs(gateway)
    with serving(gateway) as address:
        print(json.dumps([address, find_job(gateway, job.id).result]), flush=True)
        sys.stdin.read()
"""


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """That of a process in which both packages are installed."""
    target = tmp_path_factory.mktemp("installed")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-cache-dir", *offline]
    subprocess.run([*pip, "--target", target, SAMPLE], check=True)
    for name, text in {
        "broken_plugin.py": BROKEN_MODULE,
        "typos/typo.toml": 'extends = "no-such-mapping"',
        "broken_plugin-1.dist-info/METADATA": "Name: broken-plugin\nVersion: 1\n",
        "broken_plugin-1.dist-info/entry_points.txt": BROKEN_ENTRY_POINTS,
    }.items():
        (target / name).parent.mkdir(exist_ok=True)
        (target / name).write_text(text)
    outside = {name: text for name, text in os.environ.items() if not name.startswith("GATEWAY_")}
    return outside | {"PYTHONPATH": os.pathsep.join([str(target), str(ROOT)])}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "gateway.toml").write_text("port = 0\n")
    return home


@pytest.fixture(scope="module")
def run(environment, home):
    def run(*arguments, given=None, status=0):
        command = [sys.executable, "-m", "gateway", "--home", home, *arguments]
        done = subprocess.run(command, env=environment, input=given, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="module")
def imported(run):
    return run("import", "-", "--source", "stacks", given=SHELF_LIST)


@pytest.fixture(scope="module")
def served(environment, home, imported):
    """The server's address, the result of the plugin's job, and what the server has warned of."""
    command, log = [sys.executable, "-c", SERVER, home], home / "stderr.txt"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        log.open("w") as stderr,
        subprocess.Popen(command, env=environment, stderr=stderr, **pipes) as server,
    ):
        started = server.stdout.readline()
        assert started, log.read_text()
        yield *json.loads(started), log.read_text()


def get(served, path, **parameters):
    response = requests.get(served[0].rstrip("/") + path, parameters, timeout=60)
    assert response.status_code == 200
    return response.text


def test_an_xml_format_is_imported_cleaned_and_exported(run, imported):
    exported = run("export", "--to", "shelf").stdout
    assert LALKA in exported
    assert run("convert", "-", "--to", "shelf", given=exported).stdout == exported


def test_a_reader_is_chosen_by_content_and_accounts_for_a_bad_line(run):
    done = run("convert", "-", "--to", "shelf", given="SLIP b7 Quo vadis\nSLIP b8\n", status=3)
    assert "<barcode>b7</barcode><caption>Quo vadis</caption>" in done.stdout
    assert "line 2" in done.stderr


def test_the_format_is_published_everywhere(served, run):
    assert "<metadataPrefix>shelf<" in get(served, "/oai", verb="ListMetadataFormats")
    harvested = get(served, "/oai", verb="ListRecords", metadataPrefix="shelf")
    assert LALKA in harvested
    assert 'name="shelf"' in get(served, "/sru")
    assert LALKA in get(served, "/sru", query="Lalka", recordSchema="shelf")
    link = "/record/" + re.search(r"<identifier>[^<]*:(\w+)<", harvested)[1]
    assert f'{link}.shelf" rel="nofollow">Shelf list<' in get(served, link)
    assert "<shelfItem" in get(served, f"{link}.shelf")
    assert "<oai_dc:dc" in get(served, f"{link}.xml")
    # What the gateway publishes in the format, it also reads from an OAI-PMH response.
    assert LALKA in run("convert", "-", "--to", "shelf", given=harvested).stdout


def test_the_job_runs(served):
    assert served[1] == {"records": 2}


def test_the_page_is_served(served):
    assert "Harvest the shelf list" in get(served, "/shelves")


def test_the_view_is_served(served, run, tmp_path):
    key = run("record", "create", "title=Inventory").stdout.strip()
    (tmp_path / "list.txt").write_bytes(b"abc")
    run("file", "add", key, tmp_path / "list.txt", "--later")
    assert get(served, f"/record/{key}/views/checksums").endswith("f20015ad  list.txt\n")


def test_each_broken_plugin_is_named(imported, served):
    named = set(re.findall(r"The plugin '([\w-]+)'", imported.stderr + served[2]))
    formats = {"absent-format", "unreadable", "usurper", "no-format"}
    assert named == {*formats, "absent-step", "lower", "absent-job", "absent-page"}


def test_a_broken_mapping_is_named_and_the_others_are_listed(run):
    done = run("mapping", "list")
    assert "typo.toml is left out" in done.stderr
    assert "Shelf list" in done.stdout
    assert "typo" not in done.stdout


def test_help_loads_no_plugin(run):
    assert run("--help").stderr == ""


def test_the_manual_quotes_the_sample_as_it_is():
    sources = [path for path in SAMPLE.rglob("*") if path.suffix in (".py", ".toml")]
    sample = "".join(path.read_text("utf-8") for path in sources)
    manual = (ROOT / "docs" / "plugins.md").read_text("utf-8")
    quoted = re.findall(r"(?s)```(?:python|toml)\n(.*?)```", manual)
    assert quoted
    assert [block for block in quoted if block not in sample] == []
