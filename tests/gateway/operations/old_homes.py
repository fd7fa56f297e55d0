"""Small homes as past releases left them, which every later release must open.

    python -m tests.gateway.operations.old_homes

writes homes/format-N.tar.xz for the present format. Once a format is released, its file is never
made again. It holds the home, a backup of it, and what was served from it.
"""

import json
import shutil
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from click.testing import CliRunner

from gateway import Gateway
from gateway.cli import main
from gateway.store.migrate import FORMAT
from gateway.store.stored import public_id
from gateway.web import create_app
from tests.oai_server import OaiServer
from tests.provider.oai_client import OaiClient

HOMES = Path(__file__).with_name("homes")
PASSWORD = "a long way from home"

_SETTINGS = """# A library's own note.
name = "Town library"
repository_identifier = "town.example.org"
oai_page_size = 4
"""
_MAPPING = """syntax = "xml"
record = "shelf/book"
identifier = "@id"
[[rule]]
role = "title"
from = "name"
[[rule]]
role = "creator"
from = "writer"
"""
_BOOKS = """<shelf>
<book id="1"><name>{lalka}</name><writer>Prus, Bolesław</writer></book>
<book id="2"><name>Rougin It</name><writer>Clemens, Samuel</writer></book>
<book id="3"><name>Emma</name><writer>Austen, Jane</writer></book>
<book id="4"><name>Walden</name><writer>Thoreau, Henry David</writer></book>
<book id="5"><name>Middlemarch</name><writer>Eliot, George</writer></book>
</shelf>"""
_MARC = """=LDR  00000nam a2200000 a 4500
=001  m1
=100  1\\$aDarwin, Charles
=245  10$aOn the origin of species
=590  \\\\$aBound in calf.
"""


def book(number):
    return public_id("shelf", str(number))


def furnish(home, scratch):
    """Give a home some of everything that is stored, by its commands. Returns an API token."""

    def command(*arguments, input=None, status=0):
        result = CliRunner().invoke(main, ["--home", str(home), *map(str, arguments)], input=input)
        assert result.exit_code == status, result.output
        return result.stdout.strip()

    def file(name, text):
        (scratch / name).write_text(text, encoding="utf-8")
        return scratch / name

    command("attributes", "rename", "creator", "autor", "--label", "pl=Autor")
    command("mapping", "add", file("shelf.toml", _MAPPING))
    for title in ("Lalka", "Lalka: powieść"):
        books = file("books.xml", _BOOKS.format(lalka=title))
        command("import", books, "--source", "shelf", "--mapping", "shelf")
    command("import", file("darwin.mrk", _MARC), "--collection", "science")
    command("record", "edit", book(2), "title=Roughing It", "--note", "A slip")
    command("record", "create", "title=Parish register", "--identifier", "by-hand")
    command("record", "delete", book(3))
    command("hide", book(4))
    command("collection", "add", "polish", "--name", "Literatura polska", "--query", "prus")
    command("collection", "add", "vault")
    command("collection", "put", "vault", book(5))
    command("restrict", "--collection", "vault")
    command("synonyms", "add", "Twain, Mark", "Clemens, Samuel")
    command("user", "add", "librarian", "--admin", "--password-stdin", input=PASSWORD)
    with OaiServer(2) as partner:
        partner.delete(2)
        partner.put(3, "")
        command("source", "add", "partner", partner.url)
        command("harvest", status=3)
    return command("token", "add", "librarian")


def served(gateway):
    """Each header that a stranger harvests: its identifier, datestamp, sets and status."""
    pages = OaiClient(create_app(gateway)).pages("ListIdentifiers")
    headers = (header for page in pages for header in page.all("header"))
    return [[*(child.text for child in header), header.get("status")] for header in headers]


def _write(path):
    with TemporaryDirectory() as name:
        scratch = Path(name)
        kept, home = scratch / "kept", scratch / "kept" / "home"
        home.mkdir(parents=True)
        (home / "gateway.toml").write_text(_SETTINGS, encoding="utf-8")
        token = furnish(home, scratch)
        with Gateway(home) as gateway:
            page = OaiClient(create_app(gateway)).ask("ListRecords", metadataPrefix="oai_dc")
            facts = {"served": served(gateway), "token": token, "resumption": page.token}
        (kept / "facts.json").write_text(json.dumps(facts, indent=1))
        backup = ["--home", str(home), "backup", str(kept / "backup.zip")]
        assert CliRunner().invoke(main, backup).exit_code == 0
        shutil.rmtree(home / "index")
        with tarfile.open(path, "w:xz") as archive:
            for each in ("home/gateway.toml", "home/gateway.sqlite", "backup.zip", "facts.json"):
                archive.add(kept / each, each)


if __name__ == "__main__":
    HOMES.mkdir(exist_ok=True)
    _write(target := HOMES / f"format-{FORMAT}.tar.xz")
    print(target)
