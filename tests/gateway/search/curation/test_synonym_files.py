import io

import pytest

from gateway.search.curation.synonym_files import read_groups
from gateway.search.curation.synonyms import SynonymError, Synonyms

GROUPS = [["Twain", "Clemens"], ["Eliot", "Evans"]]


def read(text, notify=str):
    return read_groups(io.BytesIO(text.encode()), "names.csv", None, notify)


@pytest.mark.parametrize("text", ["", "\ufeff\n\n", "Preferred,Variant\n", ",,\n"])
def test_a_file_without_groups_replaces_nothing(gateway, cli, text):
    Synonyms(gateway.store).join(GROUPS)
    assert (
        "nothing was changed"
        in cli("synonyms", "import", "-", "--replace", input=text, status=1).output
    )
    assert len(Synonyms(gateway.store).all()) == 2


@pytest.mark.parametrize("heading", ["Notes", "Source", "Kto sprawdził"])
def test_a_column_under_another_heading_is_left_out_with_a_note(heading):
    notes = []
    text = f"{heading};Preferred;Variant 1\nLC;Twain;Clemens\nLC;Eliot;Evans\n"
    assert read(text, notes.append) == GROUPS
    assert repr(heading) in notes[-1]


def test_a_value_that_rows_share_and_none_prefers_stops_the_import():
    with pytest.raises(SynonymError, match="line 2: 'person' is in line 1 too"):
        read("Twain,Clemens,person\nEliot,Evans,person\n")


@pytest.mark.parametrize(
    "text",
    [
        "Twain,Clemens\nTwain,Snodgrass\n",
        "Twain,Clemens\nClemens,Sam\n",
        "1984,Nineteen\nterm,semester\n",
        "name,title\nEliot,Evans\n",
    ],
)
def test_rows_that_look_like_faults_but_are_groups_are_read(text):
    assert read(text) == [line.split(",") for line in text.split()]
