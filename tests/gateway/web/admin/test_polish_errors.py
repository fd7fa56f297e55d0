from io import BytesIO

from gateway.ingest.importing import Inputs, import_files


def test_what_is_stored_in_english_is_shown_in_polish(gateway, librarian):
    sheet = BytesIO(b"id,title\n1,Salt roads\n2,Maps,<b>of</b> Cuba\n")
    report = import_files(gateway, Inputs([sheet], name="<i>.csv"))
    assert "The row has 3 cells" in report.rejections[0]
    for path in (f"/admin/runs/{report.run}", "/admin/quarantine/"):
        page = librarian.client.get(f"{path}?lang=pl", follow_redirects=True).text
        assert "Liczba komórek w wierszu to 3, a w nagłówku 2." in page
        assert "The row has" not in page
        assert "<i>.csv" not in page
    missing = librarian.client.get("/admin/sources/locl?lang=pl").text
    assert "Czy chodziło o" in missing
