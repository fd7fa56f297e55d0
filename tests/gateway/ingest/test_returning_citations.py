import json

import pytest

from tests.gateway.editing.conftest import texts

ORIGINALS = {
    "book.mrk": "=LDR  00000nam a2200000 a 4500\n=001  a 1%\n=100  1\\$aPrus, Bolesław\n"
    "=245  10$aLalak /$cB. Prus.\n=260  \\\\$aWarszawa :$bGebethner,$c1890.\n=651  \\0$aWarsaw\n",
    "book.ris": "TY  - BOOK\nTI  - Lalak\nAU  - Prus, Bolesław\nN1  - Signed\nER  - \n",
}


@pytest.mark.parametrize("name", ORIGINALS)
@pytest.mark.parametrize("to", ["ris", "bibtex"])
def test_a_citation_that_comes_back_is_unchanged_or_a_correction(gateway, cli, tmp_path, to, name):
    def imported(file, text):
        (tmp_path / file).write_text(text, encoding="utf-8")
        return json.loads(cli("import", tmp_path / file, "--json").stdout)

    imported(name, ORIGINALS[name])
    [before] = gateway.store.records.after(0)
    exported = cli("export", "--to", to).stdout
    assert imported("back.txt", exported)["unchanged"] == 1
    assert imported("back.txt", exported.replace("Lalak", "Lalka"))["updated"] == 1
    [after] = gateway.store.records.after(0)
    assert (after.original, list(after.correction)) == (before.original, ["title"])
    assert texts(gateway, after.id) == ["Lalka"]
