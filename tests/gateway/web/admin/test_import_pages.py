import io
import zipfile

import pytest

from gateway.jobs import isolation, latest_jobs
from gateway.records.membership import add_collection, collection_size
from gateway.web.report_wording import without_commands
from tests.gateway.stocking import item, stock

BOOKS = "id;title;author\n1;Pan Tadeusz;Mickiewicz, Adam\n2;Lalka;Prus, Bolesław\n"
SHELF = b"<shelf>%s</shelf>" % b"".join(
    b"<book><id>%d</id><title>Volume %d</title><room>Attic</room></book>" % (n, n) for n in range(3)
)


def upload(visitor, data, name="books.csv", status=200, **choices):
    page = visitor.open("/admin/import/")
    return page.press("See what would happen", status, file=(data, name), **choices)


def test_a_file_is_previewed_and_stored_only_when_confirmed(gateway, librarian):
    assert "Bring in your first records" in librarian.open("/admin/").text
    add_collection(gateway, "novels")
    page = upload(librarian, BOOKS.encode("utf-16"), "<i>a<i>.csv", collection="novels")
    assert page.texts("h1") == ["Preview of <i>a<i>.csv"]
    assert page.tally == {"To add": 2}
    assert "CSV" in page.text and "Prus, Bolesław" in page.texts(".sample")[1]
    assert not gateway.store.sources.all()
    assert page.press("Import these records").tally == {"Added": 2}
    assert collection_size(gateway, "novels") == 2
    assert "Undo this run" in page.texts("main a")
    assert page.open("/admin/runs/").follow("Import 1").tally == {"Added": 2}
    assert page.open("/admin/").tally == {"Records": 2, "Sources": 1}


def test_colliding_identifiers_warn_and_the_source_can_change_without_a_new_upload(librarian):
    upload(librarian, BOOKS.encode()).press("Import these records")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("other.csv", "id,title,author\n1,Moby Dick,Melville\n")
    page = upload(librarian, packed.getvalue(), "other.zip")
    assert page.tally == {"To replace": 1}
    assert "unrelated" in page.notices and "--source" not in page.notices
    page.follow("Change the choices").press("See what", 400, new_source="a/b")
    assert "cannot name a source" in page.notices
    assert page.press("See what", new_source="whaling").tally == {"To add": 1}


def test_xml_of_no_known_kind_is_imported_through_a_drafted_mapping(librarian):
    page = upload(librarian, SHELF, "shelf.xml")
    assert "Import these records" not in page.texts("button")
    assert "Volume 0" in page.follow("Adjust the mapping").texts("#pane")[0]
    page.press("Save", name="shelf")
    assert page.press("Import these records").tally == {"Added": 3}


def test_bad_uploads_are_explained(librarian):
    assert "is empty" in upload(librarian, b"", status=400).notices
    assert "a PDF document" in upload(librarian, b"%PDF-1.4 ...", "a.pdf").notices
    assert "klingon" in upload(librarian, BOOKS.encode(), encoding="klingon").notices
    trial = upload(librarian, BOOKS.encode()).url
    librarian.press("Discard the file")
    assert "Upload it again" in librarian.open(trial).press("Import these records").notices


def test_a_mapping_is_never_read_from_a_file_on_the_server(librarian, tmp_path):
    (path := tmp_path / "own.toml").write_text('extends = "table"')
    page = upload(librarian, BOOKS.encode(), status=400, mapping=str(path))
    assert "There is no mapping" in page.notices


def test_a_waiting_job_refreshes_itself_and_can_be_cancelled(librarian):
    librarian.patient = False
    page = upload(librarian, BOOKS.encode())
    assert page.root.cssselect("noscript meta[http-equiv=refresh]")
    trial = page.url
    assert "Preview of books.csv" in page.open("/admin/").texts(".open-job")[0]
    assert "was cancelled" in page.open(trial).press("Cancel the job").notices
    assert not page.root.cssselect("noscript")


def test_an_import_that_is_cut_short_finishes_and_leads_to_both_runs(
    gateway, librarian, monkeypatch
):
    page = upload(librarian, BOOKS.encode())
    isolated = isolation.isolated

    def shut_down_once(*task, stop, **options):
        monkeypatch.setattr(isolation, "isolated", isolated)
        stop.set()
        return isolated(*task, stop=stop, **options)

    monkeypatch.setattr(isolation, "isolated", shut_down_once)
    assert page.press("Import these records").tally == {"Unchanged": 2}
    assert "cut short" in page.text
    assert "Undo this run" in page.follow("Import 1").texts("main a")


def test_importing_needs_the_right_on_the_source_and_the_collection(gateway, librarian, colleague):
    stock(gateway, item("a", title="Emma"), source="ours")
    stock(gateway, item("a", title="Emma"), source="theirs")
    add_collection(gateway, "maps")
    editor = colleague("edit source:ours")
    for fields in ({"source": "theirs"}, {"new_source": "x"}, {"collection": "maps"}):
        file = (io.BytesIO(BOOKS.encode()), "books.csv")
        editor.post("/admin/import/", 403, **{"source": "ours", "file": file, **fields})
    assert not latest_jobs(gateway)
    upload(librarian, BOOKS.encode(), source="ours")
    editor.open("/admin/jobs/1", 404).post("/admin/import/1/confirm", 404)
    assert upload(editor, BOOKS.encode()).press("Import these").tally == {"Added": 2}


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("It fails. Name it with --format.", "It fails."),
        ("Use another name with --source; `gateway undo RUN` undoes it.", "Use another name."),
        ("No run 3. `gateway runs` lists them.", "No run 3."),
        (
            "Rule 2: `from` is missing. Maps -- Poland.",
            "Rule 2: `from` is missing. Maps -- Poland.",
        ),
        ("A guess. Name the encoding with --encoding.", "A guess. Name the encoding."),
    ],
)
def test_advice_for_the_command_line_is_left_out(message, plain):
    assert without_commands(message) == plain
